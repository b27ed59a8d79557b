ORDERS = """\
job,step,machine,time,size,capacity,due,family
Gear 101,1,Lathe,35,4,,300,carburise
Gear 101,2,Furnace A,120,4,10,300,carburise
Gear 101,2,Furnace B,140,4,16,300,carburise
Gear 102,1,Lathe,25,5.5,,320,carburise
Gear 102,2,Furnace A,110,5.5,10,320,carburise
Welle Ø7,1,Lathe,40,8,,100,anneal
Welle Ø7,2,Furnace B,95,8,16,100,anneal
"""
