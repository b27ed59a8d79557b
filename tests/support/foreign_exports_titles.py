"""Made-up plants' exports, as 'kind > sheet name > field=title | ...'. All are model-written.

A field's unit follows its dot. Fields that begin with '_' are details.
"""
# ruff: noqa: E501

TUNING = {
    "heat treatment": """
orders > Open WOs > job=WO # | _customer=Cust | part=P/N | qty=Qty Open | _created=Entered | release=Matl Avail | due=Promise Dt | _status=Stat
parts > Item Wts > part=P/N | _text=Descr | weight=Wt ea kg | _revision=Rev
routings > Rtg > part=P/N | step=Op Seq | operation=Op Desc | centre=W/C | recipe=Cycle | setup.h=Setup Hrs | each.h=Hrs/Pc | max_wait.min=Max Delay min
recipes > Furnace Cycles > recipe=Cycle | _temperature=Temp C | load.h=Cycle Hrs
machines > Equip > machine=M/C | centre=W/C | capacity=Max Load kg | power=kW | _year=Built
shifts > Shift Pattern > centre=W/C | days=Days | opens=Start | closes=End
holidays > Plant Closed > date=Date | _note=Why
tariff > Elec > opens=From | closes=To | price=EUR/kWh
customers > Accounts > _customer=Cust | _text=Name | _money=Credit""",
    "composites": """
orders > shop_orders_0301 > job=Shop Order | part=Part Number | _programme=Program | qty=Qty | release=Kit Ready | due=Need Date | into=Next Assy Order
parts > part_master > part=Part Number | _text=Nomenclature | area=Bed Area m2 | slots=Vac Ports
routings > planning > part=Part Number | step=Oper | operation=Task | centre=Cell | recipe=Cure Spec | each.h=Touch Hrs per Pc | tool=Layup Tool | max_wait.h=Out-time Limit hrs | wait_from=Clock Starts Op
recipes > cure_specs > recipe=Cure Spec | load.min=Door to Door min | _temperature=Dwell degC
machines > assets > machine=Asset | centre=Cell | bed=Usable Bed m2 | ports=Vac Ports | unattended=Lights Out
tools > tool_crib > tool=Tool No | count=Sets | turnaround.h=Clean & Release hrs | _status=Condition
downtime > pm_calendar > machine=Asset | begins=Out | ends=Back | _note=Work
shifts > roster > centre=Cell | days=Days | opens=In | closes=Out""",
    "dyeing": """
orders > Dye Lots > job=Lot Card | _customer=Buyer | part=Quality | recipe=Shade No | size=Greige Kgs | release=Greige In | due=Ex-Mill | priority=Prio
routings > Process Route > part=Quality | step=Seq | operation=Process | centre=M/C Group | fixed.min=Fixed Mins | per_kg.min=Mins/Kg | max_wait.h=Max Wet Hold Hrs
recipes > Shade Library > recipe=Shade No | _text=Shade Name | class=Depth | load.min=Dye Cycle Mins
machines > MC List > machine=M/C No | centre=M/C Group | least=Min Kg | capacity=Max Kg | _ratio=Liquor Ratio
changeovers > Wash-off > before=Prev Depth | next=Next Depth | change.min=Clean Mins
downtime > Stoppages > machine=M/C No | begins=Stop From | ends=Stop To | _note=Reason
stock > Greige Stock > part=Quality | _number=On Hand | _status=Bin""",
    "Epicor machining": """
orders > JobHead > _company=Company | job=JobNum | part=PartNum | qty=ProdQty | release=StartDate | due=ReqDueDate | _status=JobFirm
routings > JobOper > _company=Company | job=JobNum | step=OprSeq | operation=OpCode | centre=ResourceGrpID | setup.h=EstSetHours | each.min=ProdStandard min/pc
machines > Resource > machine=ResourceID | _text=Description | centre=ResourceGrpID | shift=CalendarID
shifts > ProdCal > shift=CalendarID | days=WorkDays | opens=StartTime | closes=EndTime
bom > PartMtl > part=PartNum | _position=MtlSeq | _component=MtlPartNum | _small=QtyPer""",
    "German hardening": """
orders > Fertigungsaufträge > job=Auftragsnr. | part=Artikelnummer | _text=Bezeichnung | qty=Menge | release=Frühester Start | due=Liefertermin | _customer=Kunde | after=Vorgänger
parts > Artikelstamm > part=Artikelnummer | weight=Stückgewicht [kg] | _money=Preis
routings > Arbeitspläne > part=Artikelnummer | step=AVO | operation=Kurztext | centre=Arbeitsplatz | setup.min=Rüstzeit [min] | each.min=te [min] | recipe=Ofenprogramm
recipes > Programme > recipe=Programm | load.h=Dauer Std | _temperature=Temperatur
machines > Anlagen > machine=Anlage | centre=Arbeitsplatz | capacity=Max. Charge kg | pause=Unterbrechbar
shifts > Schichten > centre=Arbeitsplatz | days=Tage | opens=Von | closes=Bis
holidays > Feiertage > date=Datum | _note=Anlass
matrix > Umrüstmatrix >""",
    "French ceramics": """
orders > OF en cours > job=N° OF | part=Réf. article | qty=Qté | release=Date dispo | due=Délai | _customer=Client
parts > Articles > part=Réf. article | _text=Libellé | weight=Poids unitaire (kg) | routing=Gamme
routings > Gammes > routing=Gamme | step=Phase | operation=Libellé | centre=Poste de charge | fixed.h=Temps fixe (h) | each.min=Temps unitaire (min) | min_wait.h=Attente mini (h) | recipe=Courbe
recipes > Cuissons > recipe=Courbe | load.h=Durée (h) | _temperature=T° palier
machines > Parc > machine=Machine | centre=Poste de charge | capacity=Capacité (kg) | power=Puissance kW
shifts > Horaires > centre=Poste de charge | jours=Jours | opens=Début | closes=Fin""",
    "SAP pharma": """
orders > AFKO > job=AUFNR | _company=WERKS | part=MATNR | qty=GAMNG | release=GSTRP | due=GLTRP
parts > MARA > part=MATNR | _text=MAKTX | weight=NTGEW
routings > PLPO > part=MATNR | step=VORNR | centre=ARBPL | operation=LTXA1 | fixed.min=VGW01 | each.min=VGW02
machines > CRHD > machine=EQUNR | centre=ARBPL | capacity=KAPAZ""",
    "plating list": """
orders > Sheet1 > job=Traveler | _customer=Customer | step=Op | operation=Bath | machine=Tank | any.min=Dwell (min) | size=Load lbs | due=Ship By | release=Recd | blocks=Stays In Tank
machines > Sheet2 > machine=Tank | capacity=Max lbs""",
    "food": """
orders > Production Plan > job=Batch No | part=SKU | qty=Cases | release=Ingredients ETA | due=Despatch | _status=Stat
parts > SKU Master > part=SKU | _text=Product Description | weight=Kg per Case | class=Allergen Group
routings > Make Steps > part=SKU | step=Stage No | operation=Stage | machine=Line | fixed.min=Batch Time mins | rate=Units/hr | crew=Operators
machines > Lines > machine=Line | capacity=Batch Size Kg | efficiency=OEE % | cleanup.min=CIP mins
changeovers > Cleandowns > before=From Allergen | next=To Allergen | change.min=Minutes
resources > Labour > resource=Pool | count=Heads
shifts > Crewing > resource=Pool | days=Days | opens=From | closes=To | staff=On Shift""",
    "aerostructures": """
orders > 1 demand > job=Works Order No. | _programme=Programme | part=Drawing | qty=Shipsets | release=Ply kit thawed | due=Dock date | after=Waits on | _customer=Prime
parts > 2 details > part=Drawing | _text=Title | slots=T/Cs | area=Footprint sq m | _revision=Issue
routings > 3 method > part=Drawing | step=Op | centre=Area | operation=Work instruction | fixed.min=Fixed min | each.min=Variable min | recipe=Cure | tool=Mould | wait_from=Limit counts from | max_wait.h=Max open time h | crew=Men
recipes > 4 cures > recipe=Cure | _temperature=Peak °C | _ratio=Bar | load.h=Total h
machines > 5 plant > machine=Plant no | _text=Plant name | centre=Area | ports=T/C channels | bed=Floor sq m | unattended=Runs unmanned?
tools > 6 moulds > tool=Mould | _text=Description | count=No. held | turnaround.min=Prep between uses min
resources > 7 trades > resource=Trade | count=Establishment
shifts > 8 cover > resource=Trade | days=Days | opens=Starts | closes=Ends | staff=Present
holidays > 9 shutdown > date=Closed on | _note=Occasion""",
    "knit dyehouse": """
orders > batch_cards > job=Dyelot | _customer=Party | part=Fabric Code | recipe=Colour Ref | _small=Rolls Short | size=Wt Kg | _created=Booked On | release=Grey Ready | due=Delivery Wk End
routings > fabric_routes > part=Fabric Code | step=Sr | operation=Process Name | centre=Machine Type | setup.min=Load/Unload Min | per_kg.min=Run Min Per Kg | max_wait.h=Start Within Hrs | blocks=Held In M/c
recipes > lab_dips > recipe=Colour Ref | _text=Colour | class=Shade Group | _temperature=Top Temp | load.min=Programme Length Min
machines > machinery > machine=Mc | centre=Machine Type | capacity=Nominal Load Kg | least=Lowest Load Kg | power=Connected KW | pause=Stop At Shift End
changeovers > boil_out > centre=Machine Type | before=After Shade | next=Before Shade | change.min=Boil Out Min
tariff > power_slabs > opens=Slab From | closes=Slab To | price=Rs Per Unit
downtime > planned_maint > machine=Mc | _note=Job | begins=Not Available From | ends=Until
shifts > timings > centre=Machine Type | days=Working Days | period=Timing""",
    "anodising": """
orders > WO_OPEN > job=WO_NBR | part=ITEM_NBR | qty=BAL_DUE | _number=QTY_COMP | release=RLS_DT | due=CUST_REQ_DT | priority=PRI_CD | into=PARENT_WO
parts > ITM_MST > part=ITEM_NBR | _text=ITEM_DSC | area=SQFT_EA | recipe=FINISH_SPEC | _money=STD_CST
routings > RTG_DTL > part=ITEM_NBR | step=OP_NBR | centre=WRK_CTR | operation=OP_DSC | setup.h=SU_HRS | each.h=RUN_HRS | fixed.min=IMMERSION_MIN | min_wait.min=DRAIN_MIN
machines > WC_MST > machine=TANK_ID | centre=WRK_CTR | bed=MAX_SQFT | _money=LBR_RATE | _ratio=HRS_PER_DAY
customers > CUST_MST > _customer=CUST_NBR | _text=CUST_NM""",
    "Spanish foundry": """
orders > Órdenes > job=Nº Orden | part=Código pieza | qty=Uds. pendientes | release=F. lanzamiento | due=F. entrega | _customer=Cliente | priority=Prioridad
parts > Maestro > part=Código pieza | _text=Denominación | weight=Peso ud. (kg)
routings > Rutas > part=Código pieza | step=Nº op. | operation=Descripción | centre=Sección | setup.min=T. preparación (min) | each.min=T. pieza (min) | recipe=Tratamiento | tool=Coquilla
recipes > Tratamientos > recipe=Tratamiento | load.h=Horas | _temperature=Consigna
machines > Máquinas > machine=Máquina | centre=Sección | capacity=Carga máx. (kg) | least=Carga mín. (kg)
tools > Coquillas > tool=Coquilla | count=Existencias | turnaround.min=Enfriamiento (min)
downtime > Paradas > machine=Máquina | begins=Desde | ends=Hasta | _note=Causa""",
    "Italian tannery": """
orders > Commesse aperte > job=Partita | part=Articolo | recipe=Ricetta colore | size=Kg pelli | release=Arrivo grezzo | due=Data consegna | _customer=Cliente
routings > Cicli > part=Articolo | step=Fase | operation=Lavorazione | centre=Reparto | fixed.min=Tempo fisso min | per_kg.min=min/kg
recipes > Ricettario > recipe=Ricetta | class=Tono | load.h=Durata ore
machines > Bottali > machine=Matricola | centre=Reparto | capacity=Carico max kg | least=Carico min kg
changeovers > Lavaggi > before=Tono uscente | next=Tono entrante | change.min=Minuti
tariff > Fasce > opens=Dalle | closes=Alle | price=€/kWh""",
    "wafer fab": """
orders > WIP_SNAPSHOT > job=LOT_ID | part=DEVICE | qty=WFR_QTY | priority=HOT_RANK | release=FAB_IN | due=FAB_OUT_COMMIT | _status=HOLD_CODE
parts > DEVICES > part=DEVICE | routing=FLOW_ID | _revision=MASK_REV
routings > FLOWS > routing=FLOW_ID | step=STEP_SEQ | operation=STEP_DESC | centre=STNFAM | recipe=PPID | each.s=SEC_PER_WFR | tool=RETICLE | max_wait.h=CQT_HRS | wait_from=CQT_START_STEP
recipes > PPIDS > recipe=PPID | load.min=RPT_MIN
machines > EQP > machine=EQP_ID | centre=STNFAM | pieces=BATCH_MAX_WFR
tools > RETICLES > tool=RETICLE | count=COPIES
downtime > PM_PLAN > machine=EQP_ID | begins=PM_START | ends=PM_END""",
    "Infor printing": """
orders > Job Tickets > job=Ticket | _customer=Account | part=Item | qty=Run Qty | _created=Booked | release=Proof OK | due=Mail Date | after=Needs Tickets | _money=Quote
routings > Job Ops > job=Ticket | step=Oper Num | centre=Wc | operation=Activity | setup.min=Makeready Min | rate=Sheets/Hr | min_wait.h=Dry Hrs
machines > Presses > machine=Press | centre=Wc | _money=Hourly Rate | pause=Can Stop Overnight
shifts > Hours > machine=Press | days=Weekdays | period=Open
holidays > Bank Hols > date=Day | _note=Name
customers > CRM > _customer=Account | _text=Contact | _money=YTD""",
    "Dynamics rubber": """
orders > ProdTable > job=Production | part=Item number | qty=Remain qty | _created=Created date and time | release=Raw material date | due=Delivery | _status=Remain status | _programme=Platform
parts > Released products > part=Item number | _text=Search name | weight=Net weight | slots=Hangers needed
routings > Route operations > part=Item number | step=Oper. No. | operation=Operation | centre=Resource group | setup.h=Setup time | each.h=Run time | recipe=Vulc. code | max_wait.h=Scorch limit h
recipes > Vulcanising > recipe=Vulc. code | load.min=Minutes | class=Compound | _temperature=Steam bar
machines > WrkCtrTable > machine=Resource | centre=Resource group | capacity=Batch capacity | ports=Hangers | efficiency=Efficiency percentage
matrix > Purge times >
stock > On-hand > part=Item number | _number=Physical inventory | _status=Warehouse""",
    "JobBOSS brazing": """
orders > Backlog > job=Job | _customer=Customer | part=Part_Number | qty=Make_Quantity | each_weight=Part_Lbs | _created=Order_Date | release=Sched_Start | due=Promised_Date | into=Top_Lvl_Job
routings > Job_Operation > job=Job | step=Sequence | centre=WC_Vendor | operation=Operation_Service | setup.h=Est_Setup_Hrs | each.min=Min_Per_Part | fixed.h=Furnace_Hrs | tool=Fixture
machines > Work_Center > machine=Unit | centre=Work_Center | capacity=Hearth_Lbs | _money=Burden_Rate | unattended=Unmanned_OK
tools > Fixtures > tool=Fixture | count=Qty_Owned | turnaround.h=Cooldown_Hrs
shifts > WC_Shift > centre=Work_Center | days=Day_Range | opens=Clock_In | closes=Clock_Out""",
}
# The lexicon took no word from these, but their first errors changed some weights.
HELD_OUT = {
    "Dutch powder coating": """
orders > Openstaand > job=Bonnr | _customer=Debiteur | part=Artikelcode | qty=Stuks | release=Binnen op | due=Leverdatum | recipe=RAL
parts > Artikelen > part=Artikelcode | _text=Omschr. | area=Opp. m2 | slots=Haken
routings > Bewerkingen > part=Artikelcode | step=Regel | centre=Werkplek | setup.min=Insteltijd min | each.s=Sec/stuk | max_wait.h=Max. wachttijd uur
recipes > Poeders > recipe=RAL | class=Tint | load.min=Moffeltijd min
machines > Middelen > machine=Middel | centre=Werkplek | bed=Max m2 | ports=Haken
matrix > Kleurwissel >
shifts > Rooster > centre=Werkplek | days=Dagen | opens=Van | closes=Tot""",
    "sterilising": """
orders > Intake > job=Consignment | _customer=Sponsor | part=Catalogue # | qty=Cartons | release=Docked | due=Collect by | priority=Service level
parts > Catalogue > part=Catalogue # | weight=Carton gross kg | _text=Wording | recipe=Validated cycle
routings > Path > part=Catalogue # | step=Order | centre=Zone | operation=What | setup.min=Paperwork mins | each.min=Mins a carton | min_wait.h=Aerate at least h
recipes > Validations > recipe=Validated cycle | load.h=Chamber hrs | _temperature=Gas mg/l
machines > Chambers and benches > machine=Tag | centre=Zone | capacity=SWL kg | least=Validated minimum kg | unattended=24h
downtime > Requalification > machine=Tag | begins=Offline | ends=Online""",
    "wind blades": """
orders > MO list > job=MO | part=Blade P/N | _programme=Turbine | qty=Off | release=Fabric cut on | due=Truck date | into=Used on MO
parts > Geometry > part=Blade P/N | weight=Cured mass kg | slots=Vacuum lines
routings > Build book > part=Blade P/N | step=Card | operation=Activity | centre=Bay | fixed.h=Lot hrs | each.h=Unit hrs | recipe=Heat ramp | tool=Plug | max_wait.h=Resin pot life h | wait_from=Timer op
recipes > Ramps > recipe=Heat ramp | _temperature=Tg target | load.min=Elapsed min
machines > Stations > machine=Stn | centre=Bay | capacity=Trolley limit kg | ports=Vacuum lines | pause=Hand over between shifts
tools > Plugs > tool=Plug | count=In service | turnaround.h=Wax and buff h
holidays > Site closed > date=Day | _note=Remarks
stock > Stores > part=Blade P/N | _number=Free stock""",
    "Portuguese yarn dyeing": """
orders > Carteira > job=OP | _customer=Cliente | part=Fio | recipe=Cor | size=Quilos | release=Entrada do cru | due=Prazo
routings > Roteiros > part=Fio | step=Seq. | operation=Operação | centre=Setor | fixed.min=Tempo fixo (min) | per_kg.min=Tempo (min/kg)
recipes > Receitas > recipe=Cor | class=Intensidade | load.min=Duração (min)
machines > Equipamentos > machine=Máq. | centre=Setor | capacity=Lotação (kg) | least=Mínimo (kg) | power=kW
changeovers > Limpezas > before=De | next=Para | change.min=Minutos
tariff > Energia > opens=Início | closes=Fim | price=EUR/kWh""",
    "Syteline forging": """
orders > job_mst > job=job | part=item | qty=qty_released | _number=qty_complete | _created=job_date | release=start_date | due=end_date | _status=stat | _customer=cust_num
parts > item_mst > part=item | _text=description | weight=unit_weight | _money=unit_cost | _revision=revision
routings > jrt_sch > job=job | step=oper_num | centre=wc | setup.h=setup_hrs | each.h=run_mch_hrs | fixed.h=sched_hrs | min_wait.h=move_hrs
machines > resrc > machine=RESID | _text=DESCR | centre=RGID | capacity=BATCHMAX | shift=SHIFTID1
shifts > shift > shift=SHIFTID | days=SDAY | opens=STIME | closes=ETIME
bom > jobmatl > part=item | _position=sequence | _component=matl_item | _small=matl_qty""",
    "bakery": """
orders > Bake sheet > job=Docket | part=Loaf | qty=Tins | release=Dough ready | due=Van leaves | _customer=Shop
parts > Range > part=Loaf | weight=Scaled at kg | class=Gluten / nut
routings > Methods > part=Loaf | step=No. | operation=Stage | centre=Kit | fixed.min=Minutes | rate=Tins an hour | max_wait.min=Over-proves after min | crew=Bakers
machines > Kit list > machine=Name | centre=Kit | capacity=Deck holds kg | cleanup.min=Wipe down min
changeovers > Deep cleans > before=Was | next=Now | change.min=Takes min
resources > People > resource=Role | count=Employed
shifts > Rota > resource=Role | days=Which days | period=Hours | staff=In""",
}
