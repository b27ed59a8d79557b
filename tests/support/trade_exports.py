"""Exports of ten trades, each with a shape of its own, and what each title means."""

from datetime import datetime, timedelta


def day(number, hour, form="%Y-%m-%d %H:%M"):
    return f"{datetime(2027, 3, 1) + timedelta(days=number, hours=hour):{form}}"


def sheet(kind, titles, rows):
    return kind, dict(pair.split("=") for pair in titles.split("|")), rows


def pcb(draw):
    parts = [f"PCB-{4100 + 7 * k}" for k in range(20)]
    cycles = ["FR4-STD", "HTG-170", "PI-FLEX"]
    return {
        "Job Travellers": sheet(
            "orders",
            "Traveller=job|Cust=detail|"
            "Tool Code=part|Panels=quantity|"
            "CAM Released=release|Ship By=due|"
            "Service=priority",
            [
                [
                    f"T{88000 + k}",
                    draw.choice("ABC") + " Ltd",
                    draw.choice(parts),
                    draw.randint(4, 40),
                    day(n := draw.randint(0, 4), 0),
                    day(n + draw.randint(4, 9), 16),
                    draw.choice(["Standard", "Standard", "Rush"]),
                ]
                for k in range(80)
            ],
        ),
        "Board Master": sheet(
            "parts",
            "Tool Code=part|Layers=detail|Stack Height (mm)=piece weight (mm)",
            [[p, draw.choice([4, 6, 8]), draw.choice([1.6, 2.4, 3.2])] for p in parts],
        ),
        "Process Flow": sheet(
            "routings",
            "Tool Code=part|Step #=step|"
            "Process=operation|Dept=work centre|"
            "Make Ready (min)=setup time (min)|Min/Panel=time per piece (min)|"
            "Press Cycle=recipe|Hold Limit (h)=max wait (h)",
            [
                r
                for p in parts
                for r in [
                    [p, 10, "Oxide", "OXIDE", 10, 1.5, "", ""],
                    [p, 20, "Lay-up", "LAYUP", 15, 3, "", 24],
                    [p, 30, "Laminate", "PRESS", "", "", draw.choice(cycles), 8],
                    [p, 40, "Drill", "DRILL", 20, draw.choice([6, 9, 12]), "", ""],
                ]
            ],
        ),
        "Lam Cycles": sheet(
            "recipes",
            "Press Cycle=recipe|Peak C=detail|Door to Door (min)=time (min)",
            [[x, 180 + 10 * k, 150 + 40 * k] for k, x in enumerate(cycles)],
        ),
        "Plant": sheet(
            "machines",
            "Tag=machine|Dept=work centre|"
            "Daylight (mm)=capacity (mm)|Crew Pattern=shift|"
            "kW=power (kW)",
            [
                ["OX1", "OXIDE", "", "2S", 12],
                ["LU1", "LAYUP", "", "2S", 1],
                ["P1", "PRESS", 160, "3S", 80],
                ["P2", "PRESS", 240, "3S", 110],
                ["D1", "DRILL", "", "3S", 9],
                ["D2", "DRILL", "", "3S", 9],
            ],
        ),
        "Patterns": sheet(
            "shifts",
            "Crew Pattern=shift|Days=days|On=from|Off=to",
            [["2S", "Mon-Fri", "06:00", "22:00"], ["3S", "Mon-Sat", "00:00", "24:00"]],
        ),
    }


def pharma(draw):
    parts = [f"FG{200 + k}" for k in range(12)]
    cycles = ["LY-A", "LY-B", "LY-C", "LY-D"]
    classes = ["Potent", "Standard", "Biologic"]
    return {
        "process_orders": sheet(
            "orders",
            "Batch No=job|Material=part|"
            "Vials=quantity|QA Release of API=release|"
            "Needed at QC=due|Market=detail",
            [
                [
                    f"B27{k:03}",
                    draw.choice(parts),
                    draw.randint(5, 40) * 500,
                    day(n := draw.randint(0, 9), 6, "%d/%m/%Y %H:%M"),
                    day(n + draw.randint(8, 20), 12, "%d/%m/%Y %H:%M"),
                    draw.choice(["EU", "US"]),
                ]
                for k in range(50)
            ],
        ),
        "materials": sheet(
            "parts",
            "Material=part|Name=detail|Shelf m2 per Vial=piece weight (m2)",
            [[p, "Drug " + p, draw.choice([0.0005, 0.0008])] for p in parts],
        ),
        "master_recipes": sheet(
            "routings",
            "Material=part|Phase No=step|"
            "Phase=operation|Suite=work centre|"
            "Fixed Hrs=time (h)|Sec per Vial=time per piece (s)|"
            "Lyo Cycle=recipe|Max Hold Hrs=max wait (h)",
            [
                r
                for p in parts
                for r in [
                    [p, 1, "Compound", "COMP", 4, "", "", ""],
                    [p, 2, "Fill", "FILL", 1.5, 0.4, "", 12],
                    [p, 3, "Freeze dry", "LYO", "", "", draw.choice(cycles), 4],
                    [p, 4, "Cap", "CAP", 0.5, 0.3, "", 24],
                ]
            ],
        ),
        "lyo_cycles": sheet(
            "recipes",
            "Lyo Cycle=recipe|Containment=setup class|Duration Hrs=time (h)",
            [[x, classes[k % 3], 36 + 8 * k] for k, x in enumerate(cycles)],
        ),
        "equipment_register": sheet(
            "machines",
            "Equip ID=machine|Suite=work centre|Shelf Area m2=capacity (m2)|Qualified Until=detail",
            [
                ["CV-1", "COMP", "", "2028-01-01"],
                ["FL-1", "FILL", "", "2028-02-01"],
                ["FD-1", "LYO", 20, "2028-03-01"],
                ["FD-2", "LYO", 30, "2028-01-05"],
                ["CP-1", "CAP", "", "2028-01-09"],
            ],
        ),
        "cip_sip": sheet(
            "changeovers",
            "Suite=work centre|Last Product=from|Next Product=to|CIP Hrs=time (h)",
            [["LYO", a, b, draw.randint(4, 12)] for a in classes for b in classes if a != b],
        ),
        "media_fills": sheet(
            "downtime",
            "Equip ID=machine|Blocked From=from|Blocked To=to",
            [["FL-1", day(8, 6, "%d/%m/%Y %H:%M"), day(13, 18, "%d/%m/%Y %H:%M")]],
        ),
    }


def timber(draw):
    schedules = ["OAK-27", "OAK-54", "ASH-27", "PINE-50"]
    return {
        "Packs": sheet(
            "orders",
            "Pack Ref=job|Species=detail|"
            "Drying Schedule=recipe|m3=size (m3)|"
            "In Yard=release|Promised=due|"
            "Treatment Route=routing",
            [
                [
                    f"PK{k + 500}",
                    draw.choice(["Oak", "Ash"]),
                    draw.choice(schedules),
                    draw.randint(4, 30),
                    day(n := draw.randint(0, 6), 7, "%d.%m.%Y %H:%M"),
                    day(n + draw.randint(20, 40), 15, "%d.%m.%Y %H:%M"),
                    draw.choice(["KD", "KD-PAR"]),
                ]
                for k in range(60)
            ],
        ),
        "Routes": sheet(
            "routings",
            "Treatment Route=routing|Seq=step|"
            "Task=operation|Area=work centre|"
            "Mins per m3=time per m3 (min)|Conditioning (h)=min wait (h)",
            [
                ["KD", 10, "Stick", "YARD", 6, ""],
                ["KD", 20, "Dry", "KILNS", "", ""],
                ["KD", 30, "Destick", "YARD", 4, 24],
                ["KD-PAR", 10, "Stick", "YARD", 6, ""],
                ["KD-PAR", 20, "Dry", "KILNS", "", ""],
                ["KD-PAR", 30, "Destick", "YARD", 4, 24],
                ["KD-PAR", 40, "Plane", "MILL", 12, ""],
            ],
        ),
        "Schedules": sheet(
            "recipes",
            "Drying Schedule=recipe|Area=work centre|Target MC %=detail|Days in Kiln=time (d)",
            [[x, "KILNS", 10, 5 + 3 * k] for k, x in enumerate(schedules)],
        ),
        "Kilns and Lines": sheet(
            "machines",
            "Unit=machine|Area=work centre|"
            "Min Charge m3=min load (m3)|Max Charge m3=capacity (m3)|"
            "Rota=shift|Out of Hours=breaks",
            [
                ["ST1", "YARD", "", "", "DAY", "pause"],
                ["K1", "KILNS", 20, 60, "DAY", "run"],
                ["K2", "KILNS", 30, 90, "DAY", "run"],
                ["PL1", "MILL", "", "", "DAY", "pause"],
            ],
        ),
        "Rotas": sheet(
            "shifts",
            "Rota=shift|Working Days=days|Clock In=from|Clock Out=to",
            [["DAY", "Mon-Fri", "07:00", "16:00"]],
        ),
        "Bank Holidays": sheet(
            "holidays",
            "Day=date|Occasion=detail",
            [["26.03.2027", "Good Friday"], ["29.03.2027", "Easter Monday"]],
        ),
    }


def plating(draw):
    parts = [f"{draw.randint(10000, 99999)}-A" for k in range(15)]
    finishes = ["ZN-CLR", "ZN-YEL", "ZNNI"]
    return {
        "Goods In": sheet(
            "orders",
            "GRN=job|Customer Part=part|Pcs=quantity|Booked In=release|Collect=due|Customer=detail",
            [
                [
                    f"G{k + 7000}",
                    draw.choice(parts),
                    draw.randint(50, 900),
                    day(n := draw.randint(0, 4), 8, "%m/%d/%Y %I:%M %p"),
                    day(n + draw.randint(10, 16), 15, "%m/%d/%Y %I:%M %p"),
                    draw.choice("XYZ") + " Inc",
                ]
                for k in range(70)
            ],
        ),
        "Part Specs": sheet(
            "parts",
            "Customer Part=part|Unit Wt lb=piece weight (lb)|"
            "Surface sq in=size: Surface (in2)|Finish=recipe",
            [
                [p, draw.choice([0.1, 0.25, 0.5]), draw.randint(3, 30), draw.choice(finishes)]
                for p in parts
            ],
        ),
        "Process Cards": sheet(
            "routings",
            "Customer Part=part|Stn=step|"
            "Description=operation|Line=work centre|"
            "Dwell Min=time (min)|Start Within Min=max wait (min)|"
            "Stays in Tank=blocks|Barrel Type=tool",
            [
                r
                for p in parts
                for b in [draw.choice(["BRL-S", "BRL-L"])]
                for r in [
                    [p, 10, "Degrease", "CLEAN", 12, "", "Y", b],
                    [p, 20, "Plate", "PLATE", draw.choice([40, 55, 70]), 10, "N", b],
                    [p, 30, "De-embrittle", "BAKE", 240, 60, "N", ""],
                ]
            ],
        ),
        "Tanks": sheet(
            "machines",
            "Tank=machine|Line=work centre|Max lb=capacity (lb)|Max sq in=capacity: Surface (in2)",
            [
                ["C1", "CLEAN", 300, 20000],
                ["Z1", "PLATE", 300, 15000],
                ["Z2", "PLATE", 300, 15000],
                ["OV1", "BAKE", 1500, ""],
            ],
        ),
        "Barrels": sheet(
            "tools",
            "Barrel Type=tool|Owned=count|Strip Time Min=turnaround (min)",
            [["BRL-S", 4, 15], ["BRL-L", 3, 20]],
        ),
        "Manning": sheet(
            "shifts",
            "Line=work centre|Days=days|Start=from|Finish=to",
            [[line, "Mon-Fri", "6:00 AM", "10:00 PM"] for line in ("CLEAN", "PLATE")],
        ),
    }


def bakery(draw):
    parts = [f"SKU{k + 10}" for k in range(14)]
    allergens = ["Plain", "Seeds", "Nuts"]
    programmes = ["B220", "B200", "B180"]
    return {
        "Bestellungen": sheet(
            "orders",
            "Auftrags-Nr.=job|Artikel=part|"
            "Stück=quantity|Teig ab=release|"
            "Tour um=due|Filiale=detail",
            [
                [
                    f"{k + 270001}",
                    draw.choice(parts),
                    draw.randint(20, 300),
                    day(n := draw.randint(0, 2), 2, "%d.%m.%Y %H:%M"),
                    day(n, draw.randint(9, 14), "%d.%m.%Y %H:%M"),
                    f"F{draw.randint(1, 9)}",
                ]
                for k in range(60)
            ],
        ),
        "Artikelstamm": sheet(
            "parts",
            "Artikel=part|Bezeichnung=detail|Blechanteil=piece weight|Allergengruppe=setup class",
            [
                [p, "Brot " + p, draw.choice([0.05, 0.1, 0.125]), draw.choice(allergens)]
                for p in parts
            ],
        ),
        "Arbeitspläne": sheet(
            "routings",
            "Artikel=part|AG=step|"
            "Arbeitsgang=operation|Kostenstelle=work centre|"
            "tr [min]=setup time (min)|te [s]=time per piece (s)|"
            "Backprogramm=recipe|Gare min. [min]=min wait (min)|"
            "Gare max. [min]=max wait (min)",
            [
                r
                for p in parts
                for r in [
                    [p, 10, "Formen", "FORM", 5, draw.choice([4, 6]), "", "", ""],
                    [p, 20, "Backen", "OFEN", "", "", draw.choice(programmes), 40, 70],
                    [p, 30, "Packen", "PACK", 2, 2, "", 30, ""],
                ]
            ],
        ),
        "Backprogramme": sheet(
            "recipes",
            "Backprogramm=recipe|Temp=detail|Backzeit [min]=time (min)",
            [[b, int(b[1:]), 25 + 10 * k] for k, b in enumerate(programmes)],
        ),
        "Anlagen": sheet(
            "machines",
            "Anlage=machine|Kostenstelle=work centre|Bleche=capacity|Anschluss kW=power (kW)",
            [
                ["FO1", "FORM", "", 3],
                ["ST1", "OFEN", 18, 60],
                ["ST2", "OFEN", 36, 95],
                ["PA1", "PACK", "", 1],
            ],
        ),
        "Reinigung": sheet(
            "changeovers",
            "Kostenstelle=work centre|nach=to|von=from|Minuten=time (min)",
            [
                ["FORM", a, b, draw.randint(1, 6) * 5]
                for a in allergens
                for b in allergens
                if a != b
            ],
        ),
        "Strompreis": sheet(
            "tariff",
            "von=from|bis=to|ct/kWh=price (ct/kWh)",
            [["06:00", "22:00", 28], ["22:00", "06:00", 17]],
        ),
    }


def sterilising(draw):
    cycles = ["EO-12", "EO-17", "EO-21"]
    return {
        "Inbound": sheet(
            "orders",
            "Receipt=job|Client=detail|"
            "Validated Cycle=recipe|Pallets=size (pallets)|"
            "Arrived=release|Release Due=due|"
            "Flow=routing|Combine After=after",
            [
                [
                    f"R-{k + 300}",
                    draw.choice("KLM") + " Medical",
                    draw.choice(cycles),
                    draw.randint(1, 10),
                    day(n := draw.randint(0, 5), 9),
                    day(n + draw.randint(5, 9), 17),
                    "EO",
                    f"R-{k + 299}" if k % 11 == 5 else "",
                ]
                for k in range(66)
            ],
        ),
        "Flows": sheet(
            "routings",
            "Flow=routing|No=step|"
            "Stage=operation|Cell=work centre|"
            "Hours=time (h)|Transfer Limit Min=max wait (min)|"
            "Operators=uses: Operators",
            [
                ["EO", 1, "Precondition", "PRE", 18, "", ""],
                ["EO", 2, "Sterilise", "CHAMBER", "", 60, 2],
                ["EO", 3, "Aerate", "AER", 24, "", ""],
                ["EO", 4, "BI incubation", "LAB", 48, "", 1],
            ],
        ),
        "Cycle Book": sheet(
            "recipes",
            "Validated Cycle=recipe|Approved Chambers=machine|Gas kg=detail|Length h=time (h)",
            [
                [x, ["CH1, CH2", "CH2", "CH1, CH2"][k], 20 + k, 9 + 2 * k]
                for k, x in enumerate(cycles)
            ],
        ),
        "Cells": sheet(
            "machines",
            "Room=machine|Cell=work centre|Pallet Spaces=capacity (pallets)",
            [
                ["PR1", "PRE", 26],
                ["PR2", "PRE", 26],
                ["CH1", "CHAMBER", 13],
                ["CH2", "CHAMBER", 26],
                ["AE1", "AER", 52],
                ["INC", "LAB", 200],
            ],
        ),
        "Labour": sheet("resources", "Role=resource|Headcount=capacity", [["Operators", 4]]),
        "Labour Rota": sheet(
            "shifts",
            "Role=resource|Days=days|From=from|To=to|On Duty=staff",
            [
                ["Operators", "Mon-Sun", "06:00", "18:00", 4],
                ["Operators", "Mon-Sun", "18:00", "06:00", 2],
            ],
        ),
    }


def foundry(draw):
    parts = [f"CST-{k + 310}" for k in range(16)]
    specs = ["NORM-900", "Q&T-860", "SOL-1050"]
    return {
        "OrderBook": sheet(
            "orders",
            "Works Ref=job|Pattern=part|"
            "Off=quantity|Metal Ready=release|"
            "Despatch=due|Sales Rep=detail|"
            "Part Of=goes into",
            [
                [
                    f"F{k + 1200}",
                    draw.choice(parts),
                    draw.randint(2, 30),
                    day(n := draw.randint(0, 5), 0, "%d-%b-%Y"),
                    day(n + draw.randint(6, 12) + 9 * (k % 10 == 0), 0, "%d-%b-%Y"),
                    draw.choice(["North", "South"]),
                    f"F{k + 1199}" if k % 10 == 1 else "",
                ]
                for k in range(60)
            ],
        ),
        "Castings": sheet(
            "parts",
            "Pattern=part|Grade=setup class|Poured Kg Each=piece weight (kg)|HT Spec=recipe",
            [
                [p, draw.choice(["WCB", "CF8M", "LCC"]), draw.randint(8, 90), draw.choice(specs)]
                for p in parts
            ],
        ),
        "Methods": sheet(
            "routings",
            "Pattern=part|Opn=step|"
            "What=operation|Section=work centre|"
            "Allowance Mins=setup time (min)|Mins Each=time per piece (min)|"
            "Cool Off Hrs=min wait (h)",
            [
                r
                for p in parts
                for r in [
                    [p, 10, "Mould", "MLD", 30, draw.randint(10, 40), ""],
                    [p, 20, "Knock out", "KO", 10, draw.randint(3, 9), 12],
                    [p, 30, "Heat treat", "HT", "", "", ""],
                    [p, 40, "Fettle", "FTL", 15, draw.randint(10, 50), 6],
                ]
            ],
        ),
        "HT Specs": sheet(
            "recipes",
            "HT Spec=recipe|Section=work centre|Soak Temp=detail|Floor to Floor Hrs=time (h)",
            [[h, "HT", int(h[-3:]), 8 + 2 * k] for k, h in enumerate(specs)],
        ),
        "Assets": sheet(
            "machines",
            "Plant No=machine|Section=work centre|"
            "Hearth Load Kg=capacity (kg)|Hours Code=shift|"
            "OEE %=efficiency",
            [
                ["M1", "MLD", "", "D", 85],
                ["M2", "MLD", "", "D", 80],
                ["K1", "KO", "", "D", 90],
                ["BF1", "HT", 3000, "C", 100],
                ["BF2", "HT", 1500, "C", 100],
                ["G1", "FTL", "", "D", 75],
            ],
        ),
        "Hours Codes": sheet(
            "shifts",
            "Hours Code=shift|Days=days|Start=from|Stop=to",
            [
                ["D", "Mon-Thu", "07:00", "16:30"],
                ["D", "Fri", "07:00", "12:00"],
                ["C", "Mon-Sun", "00:00", "24:00"],
            ],
        ),
    }


def glass(draw):
    glasses = ["4MM", "6MM", "10MM", "LOWE6"]
    return {
        "commandes": sheet(
            "orders",
            "N° commande=job|Chantier=detail|"
            "Gamme=routing|Épaisseur=recipe|"
            "Surface m²=size (m2)|Verre dispo le=release|"
            "Livraison le=due|Urgence=priority",
            [
                [
                    f"C-{k + 900}",
                    f"Site {draw.randint(1, 9)}",
                    draw.choice(["TREMPE", "FEUILLETE"]),
                    draw.choice(glasses),
                    draw.randint(2, 14),
                    day(n := draw.randint(0, 3), 6, "%d/%m/%Y %H:%M"),
                    day(n + draw.randint(10, 15), 17, "%d/%m/%Y %H:%M"),
                    draw.randint(1, 3),
                ]
                for k in range(70)
            ],
        ),
        "gammes": sheet(
            "routings",
            "Gamme=routing|Phase=step|"
            "Libellé=operation|Poste=work centre|"
            "Réglage (min)=setup time (min)|min/m²=time per m2 (min)",
            [
                ["TREMPE", 10, "Coupe", "COUPE", 5, 1.2],
                ["TREMPE", 20, "Façonnage", "FACON", 10, 3],
                ["TREMPE", 30, "Trempe", "FOUR", "", ""],
                ["FEUILLETE", 10, "Coupe", "COUPE", 5, 1.2],
                ["FEUILLETE", 20, "Façonnage", "FACON", 10, 3],
                ["FEUILLETE", 30, "Trempe", "FOUR", "", ""],
                ["FEUILLETE", 40, "Assemblage", "SALLE", 15, 6],
            ],
        ),
        "cycles_four": sheet(
            "recipes",
            "Épaisseur=recipe|Poste=work centre|Durée (s)=time (s)",
            [[t, "FOUR", 180 + 90 * k] for k, t in enumerate(glasses)],
        ),
        "parc": sheet(
            "machines",
            "Machine=machine|Poste=work centre|"
            "Surface utile m²=capacity (m2)|Puissance kW=power (kW)",
            [
                ["TB1", "COUPE", "", 8],
                ["RE1", "FACON", "", 22],
                ["FT1", "FOUR", 15, 650],
                ["SB1", "SALLE", "", 10],
            ],
        ),
        "changements": sheet(
            "changeovers",
            "Poste=work centre|Précédent=from|Suivant=to|Attente (min)=time (min)",
            [["FOUR", a, b, draw.randint(1, 6) * 5] for a in glasses for b in glasses if a != b],
        ),
        "horaires": sheet(
            "shifts",
            "Poste=work centre|Jours=days|Début=from|Fin=to",
            [[p, "lun-ven", "05:00", "21:00"] for p in ("COUPE", "FACON", "FOUR", "SALLE")],
        ),
    }


def rubber(draw):
    parts = [f"HS{k + 100}" for k in range(18)]
    cures = ["V150", "V160", "V170"]
    return {
        "SO_LINES": sheet(
            "orders",
            "SHOP_ORD=job|ITEM_CD=part|"
            "QTY_ORD=detail|QTY_OPEN=quantity|"
            "MATL_DT=release|PROM_DT=due|"
            "PLNR=detail",
            [
                [
                    80000 + k,
                    draw.choice(parts),
                    (q := draw.randint(20, 200)),
                    q - draw.randint(0, 10),
                    day(n := draw.randint(0, 4), 0, "%Y%m%d"),
                    day(n + draw.randint(5, 9), 0, "%Y%m%d"),
                    draw.choice(["01", "02"]),
                ]
                for k in range(90)
            ],
        ),
        "ITEM_MST": sheet(
            "parts",
            "ITEM_CD=part|ITEM_DESC=detail|NET_WT_KG=piece weight (kg)|XFER_QTY=transfer quantity",
            [[p, "Hose " + p, draw.choice([0.8, 1.5, 2.2]), draw.choice([50, 100])] for p in parts],
        ),
        "RTG_DTL": sheet(
            "routings",
            "ITEM_CD=part|OPER_NO=step|"
            "WRK_CTR=work centre|SU_HRS=setup time (h)|"
            "PCS_PER_HR=throughput (pcs/h)|CURE_CD=recipe|"
            "MANDREL=tool",
            [
                r
                for k, p in enumerate(parts)
                for r in [
                    [p, 10, "EXTR", 0.5, draw.choice([120, 200]), "", ""],
                    [p, 20, "BUILD", 0.25, draw.choice([30, 40]), "", f"MD{k % 5}"],
                    [p, 30, "VULC", "", "", draw.choice(cures), f"MD{k % 5}"],
                    [p, 40, "STRIP", 0, 90, "", f"MD{k % 5}"],
                ]
            ],
        ),
        "CURE_TBL": sheet(
            "recipes",
            "CURE_CD=recipe|STEAM_PSI=detail|CURE_MIN=time (min)",
            [[x, 60 + 10 * k, 45 - 5 * k] for k, x in enumerate(cures)],
        ),
        "WC_MST": sheet(
            "machines",
            "WRK_CTR=work centre|NO_MACH=count|MAX_LOAD_KG=capacity (kg)",
            [["EXTR", 1, ""], ["BUILD", 4, ""], ["VULC", 2, 400], ["STRIP", 1, ""]],
        ),
        "MANDRELS": sheet(
            "tools", "MANDREL=tool|SETS=count", [[f"MD{k}", draw.randint(2, 4)] for k in range(5)]
        ),
        "SHOP_CAL": sheet(
            "holidays",
            "CAL_DT=date|REASON=detail",
            [["2027-03-26", "Holiday"], ["2027-03-29", "Holiday"]],
        ),
    }


def lab(draw):
    profiles = ["TC-500", "THB-1000", "HTOL-168"]
    return {
        "Test Requests": sheet(
            "orders",
            "TR Number=job|Requestor=detail|"
            "Stress Profile=recipe|Boards=size|"
            "Sockets Needed=size: Sockets|Samples Received=release|"
            "Report Due=due|Test Plan=routing",
            [
                [
                    f"TR-{k + 40}",
                    draw.choice(["Auto BU", "IoT BU"]),
                    draw.choice(profiles),
                    draw.randint(1, 6),
                    draw.randint(20, 77),
                    day(n := draw.randint(0, 9), 9),
                    day(n + draw.randint(50, 70), 17),
                    draw.choice(["QUAL", "MON"]),
                ]
                for k in range(40)
            ],
        ),
        "Test Plans": sheet(
            "routings",
            "Test Plan=routing|Order=step|"
            "Activity=operation|Station Type=work centre|"
            "Bench Hours=time (h)|Readout Window Hours=max wait (h)",
            [
                [t, *r]
                for t in ("QUAL", "MON")
                for r in [
                    [1, "Pre-test", "ATE", 3, ""],
                    [2, "Stress", "CHAMBER", "", ""],
                    [3, "Post-test", "ATE", 4, 96],
                ]
            ],
        ),
        "Profiles": sheet(
            "recipes",
            "Stress Profile=recipe|Station Type=work centre|"
            "Stress Hours=time (h)|Humidity %=detail",
            [[p, "CHAMBER", int(p.split("-")[1]), 85] for p in profiles],
        ),
        "Stations": sheet(
            "machines",
            "Station=machine|Station Type=work centre|"
            "Board Slots=capacity|Socket Limit=capacity: Sockets",
            [
                ["T1", "ATE", "", ""],
                ["T2", "ATE", "", ""],
                ["CH-A", "CHAMBER", 24, 400],
                ["CH-B", "CHAMBER", 16, 240],
                ["CH-C", "CHAMBER", 16, 240],
            ],
        ),
        "Calibration": sheet(
            "downtime",
            "Station=machine|Out=from|Back=to",
            [["CH-A", day(20, 8), day(21, 17)], ["T1", day(4, 8), day(4, 12)]],
        ),
    }


TRADES = (pcb, pharma, timber, plating, bakery, sterilising, foundry, glass, rubber, lab)
