"""The words of titles and sheet names, by what they speak of. A word may speak of several things.

English comes first, then systems' field names, German, French, Spanish, Italian and Dutch. Words
have no accents, and two that belong together are written as one.
"""

THINGS = {
    "order": "dyelot order ord job wo mo workorder worksorder shoporder prodorder productionorder "
    "ticket traveler traveller docket lot card jobcard heatno sfc aufnr prodid auftrag fa fauf "
    "ordre of commande orden ot pedido ordine odp odl commessa lote lotto opdracht orderbook "
    "backlog wip",
    "part": "part item pn product prod material matl mat article art sku style quality fabric "
    "cloth component comp device model drawing dwg matnr artikel teil sachnummer erzeugnis "
    "werkstuck produit piece reference ref articulo producto pieza referencia articolo prodotto "
    "stockcode",
    "routing": "routing route rtg router flow processplan method plnnr arbeitsplan gamme ruta "
    "routage ciclo hojaderuta",
    "step": "step op oper opr opn operation stage activity phase vornr vorgang arbeitsgang ag avo "
    "schritt etape operacion paso fase etapa operazione bewerking stap",
    "sequence": "sequence seq line pos position folge reihenfolge rang secuencia sequenza volgorde",
    "process": "process proc task treatment ltxa tatigkeit verfahren tache tarea lavorazione",
    "centre": "centre center ctr cntr wc workcentre workcenter wrkctr workctr wkctr cell "
    "department dept section workarea arbpl arbeitsplatz apl bereich abteilung poste atelier ilot "
    "centro seccion puesto reparto cdl afdeling toolgroup toolset costcenter costcentre "
    "kostenstelle",
    "group": "group grp type pool kind category gruppe typ groupe grupo tipo gruppo groep",
    "machine": "machine mach mc mch equipment equip eqp eqpt asset workstation station furnace "
    "oven kiln autoclave jet vessel press tank reactor mixer line maschine anlage ofen aggregat "
    "four equipement maquina equipo horno macchina impianto forno",
    "resource": "resource res ressource betriebsmittel recurso risorsa utility",
    "recipe": "courbe recipe rcp program programme prog pgm cure cycle spec specification formula "
    "profile curve firing dyeing rezept rezeptur programm kurve recette receta programa ricetta "
    "programma recept",
    "class": "class family fam shade depth colour color allergen grade alloy klasse familie farbe "
    "classe famille couleur teinte clase familia famiglia colore",
    "tool": "tool tooling mould mold fixture jig die mandrel reticle mask cavity werkzeug wkz "
    "vorrichtung form outil outillage moule herramienta molde utillaje attrezzo attrezzatura "
    "stampo matrijs",
    "staff": "trade skill craft staff crew operator labour labor people person men manning "
    "headcount heads worker team fte laminator personal bediener mitarbeiter werker effectif "
    "operateur operario operatore operatori addetti",
    "shift": "shift calendar cal pattern rota roster schicht kalender equipe horaire calendrier "
    "turno turni calendario horario orario ploeg workinghours openinghours arbeitszeit",
    "holiday": "holiday closure closed shutdown nonworking feiertag betriebsferien ferie fermeture "
    "festivo feriado festivita chiusura chiusure feestdag",
    "downtime": "downtime down outage stop stoppage unavailable unavailability breakdown "
    "stillstand stillstande ausfall sperrzeit arret indisponibilite parada paro fermo fermi",
    "maintenance": "maintenance maint pm service calibration overhaul wartung instandhaltung "
    "entretien mantenimiento manutenzione onderhoud",
    "changeover": "changeover change co transition switch matrix wechsel umrust umrusten "
    "changement cambio cambi omstel",
    "tariff": "tariff tou electricity energy tarif strom energie electricite tarifa energia "
    "tariffa",
    "setting": "setting parameter config option einstellung parametre parametro parametri",
}
MEASURES = {
    "quantity": "quantity qty qnty quant amount gamng menge stuckzahl quantite qte cantidad cant "
    "ctd quantita qta aantal wafers rolls sheets impressions cases",
    "count": "count cnt copies sets owned available avail onhand howmany numberof noof anzahl anz "
    "bestand nombre nb exemplaires copie",
    "mass": "weight wt wgt mass ntgew brgew gewicht gew masse poids peso",
    "area": "area footprint surface floor bed flache superficie",
    "volume": "volume vol volumen cube",
    "length": "length len height lange longueur longitud lunghezza",
    "size": "size space grosse taille tamano dimensione",
    "slot": "slot port position place hook connection thermocouple tc rack basket tray pallet "
    "shelf shelves trolley platz platze plaza posti",
    "piece": "pieza variable each unit piece pc ea per1 einzel stuck unitaire unitario unidad "
    "pezzo cad te",
    "load": "load batch charge lot los carga lote carico lotto fournee infornata",
    "pass": "run cycle cure order job op operation",
    "capacity": "capacity cap capy holds payload kapazitat kapa fassung fassungsvermogen capacite "
    "capacidad capacita portata capaciteit usable nominal rated",
    "time": "timing time duration dur tm zeit dauer temps tps duree tiempo duracion tempo durata "
    "tijd vgw",
    "date": "date dt day datum tag termin jour fecha dia data giorno when",
    "days": "days day weekday dow tage tag wochentag jours jour dias dia giorni giorno dagen",
    "power": "power draw consumption leistung anschlusswert puissance potencia potenza vermogen",
    "price": "price rate preis prix precio prezzo prijs",
    "cost": "cost kosten cout coste costo",
    "priority": "priority prio pri urgency urgent rush hot expedite rank prioritat dringlichkeit "
    "urgence priorite prioridad priorita prioriteit",
    "penalty": "penalty weighting importance lateness tardiness gewichtung",
    "efficiency": "efficiency eff oee performance nutzungsgrad leistungsgrad zeitgrad rendement "
    "efficacite eficiencia rendimiento efficienza",
    "speed": "throughput speed output pph uph wph durchsatz cadence debit velocidad cadencia "
    "velocita",
    "unit": "uom um unit units meins einheit me unite unidad unita udm",
    "basis": "basis per bezug bezogen",
    "base": "base bmsch basis",
}
QUALIFIERS = {
    "id": "id no nr num number nbr code cd key ref nummer numero codigo codice cod n",
    "name": "name description desc descr text label title bezeichnung bez benennung beschreibung "
    "kurztext libelle designation nom nombre descripcion denominacion descrizione nome "
    "omschrijving",
    "most": "largest highest max maximum maxi limit upper within longest hochst maximal maximale "
    "maximo maxima massimo massima",
    "least": "lowest smallest min minimum mini lower least mindest minimal minimale minimo minima",
    "start": "start begin beginning opens on gstrp beginn anfang debut inicio inizio",
    "end": "comp cmpl end finish ends back closes off complete completion gltrp ende fin fine "
    "einde",
    "from": "from since previous prev prior outgoing last old von ab vorher de du depuis desde da "
    "dal dalle van precedent",
    "to": "to until till thru next incoming following new bis nach nachher a au vers hasta al alle "
    "tot naar suivant",
    "release": "release released rel available avail ready earliest arrival arrives arrive "
    "received recd rcvd receipt notbefore in inhouse eta kit freigabe verfugbar fruhester "
    "fruhestens bereit eingang dispo disponible disponibilite lancement tot liberacion lanzamiento "
    "llegada rilascio disponibile arrivo",
    "due": "dock due deadline delivery deliv del dlv required req reqd need needed promise "
    "promised prom ship dispatch despatch commit want wanted requested target exfactory exworks "
    "exmill liefer lieferung fallig falligkeit termin echeance livraison delai besoin entrega "
    "vencimiento compromiso consegna scadenza lever",
    "firm": "hard must latest firm dropdead spatestens",
    "setup": "setup su set prep preparation makeready mr unload handling rust rusten tr reglage "
    "preparacion attrezzaggio piazzamento preparazione instel",
    "cleanup": "cleanup clean cleaning cleandown wash washup washdown washout rinse cip teardown "
    "reinigung nettoyage limpieza lavado pulizia lavaggio",
    "run": "run running processing proc process cycle machining production prod laufzeit "
    "bearbeitung takt zyklus execution usinage ciclo proceso ejecucion lavorazione",
    "soak": "soak dwell cure bake firing halte palier",
    "fixed": "fixed fix flat constant fest fixe fijo fisso",
    "wait": "held drain dry drying settle wait waiting delay lag gap hold rest cool cooling queue "
    "move transport transit warte liege abkuhl attente espera attesa wacht",
    "life": "life outlife outtime potlife shelflife window qtime expiry expires",
    "turnaround": "turnaround turn recovery reset refurb reuse",
    "after": "after predecessor pred depends dependency dependent prerequisite prereq waitsfor "
    "needs requires child children sub components follows vorganger apres predecesseur anterior "
    "predecesor predecessore dopo precedente",
    "parent": "parent goesinto into feeds assembly assy nha nexthigher successor usedon usedin top "
    "ubergeordnet nachfolger baugruppe kopf pere padre superior successore",
    "pause": "pause pausable interrupt interruptible interruptable preempt preemptive resume "
    "resumable split splittable stop break unterbrechbar interrompable interrumpible "
    "interrompibile",
    "unattended": "unattended unmanned lightsout overnight overrun runson runthrough continue "
    "continues through mannlos durchlauf",
    "blocks": "block blocking nobuffer stays blockiert bloque bloquant bloquea",
    "forbidden": "forbidden prohibited banned notallowed verboten interdit prohibido vietato",
    "idle": "idle standby leerlauf veille reposo",
    "initial": "initial current currently last now loaded aktuell actuel actual attuale",
    "interval": "interval every between intervall cada ogni",
    "transfer": "transfer xfer sendahead overlap weitergabe transfert transferencia",
    "outside": "subcontract subcon outside external osp fremd soustraitance",
    "total": "total tot overall gesamt totale",
    "open": "open remaining rem balance bal outstanding togo offen rest restante pendiente residua",
    "per": "per je pro par por",
    "filler": "of the by for at in is can may work planned plan std standard est estimated "
    "expected net list master table tbl export data sheet report csv manufacturing mfg shop "
    "factory soll vorgabe fertigung stamm liste de du des d la le l di del el fabrication travail "
    "trabajo fabricacion produccion produzione lavoro prevu prevue previsto prevista netto neto",
    # What no plan depends on.
    "aside": "account contact short shipped rejected company customer cust client buyer supplier "
    "vendor status state remark note comment reason created entered modified updated changed user "
    "planner owner actual done completed scrap scrapped yield value revenue invoice salesorder so "
    "po purchase rev revision version location bin warehouse site temp temperature pressure deg "
    "degc bar year built serial manufacturer make phone email address city country stock inventory "
    "costcenter costcentre leadtime width gsm thickness diameter height ratio bom history "
    "archive log employee readme legend werks kunde kunden lieferant bemerkung kommentar grund "
    "angelegt erstellt ist ausschuss wert lager werk temperatur baujahr hersteller kostenstelle "
    "disponent stuckliste statut etat remarque commentaire motif creation fournisseur cliente "
    "estado observaciones motivo temperatura proveedor almacen stato fornitore magazzino klant",
}
UNITS = {
    "time": {
        "s": "s sec second sek sekunden secondes seg segundos secondi",
        "min": "min mins minute minuten mn minutos minuti",
        "h": "h hr hour std stunde stunden heure hora ore uur uren",
        "d": "d days tage jours dias giorni",
        "w": "wk week wochen",
    },
    "mass": {
        "kg": "kg kilo kilogram",
        "g": "g gr gram",
        "t": "t tonne",
        "lb": "lb pound",
        "oz": "oz",
        "ton": "ton",
    },
    "area": {"m2": "m2 sqm qm mq", "dm2": "dm2", "ft2": "ft2 sqft", "in2": "in2 sqin"},
    "volume": {"l": "l litre liter ltr litri litro", "m3": "m3 cbm", "ft3": "ft3", "gal": "gal"},
    "length": {"m": "m metre meter mtr metri metro", "yd": "yd yard", "ft": "ft", "mm": "mm"},
    "pieces": {"pcs": "pcs pieces units parts stk st stuck pce pces pz pzs pzas uds pezzi piezas"},
    "power": {"kW": "kw", "MW": "mw"},
    "energy": {"kWh": "kwh", "MWh": "mwh"},
    "money": {
        "EUR": "eur euro",
        "USD": "usd",
        "GBP": "gbp",
        "CHF": "chf",
        "INR": "inr rs",
        "ct": "ct cent",
    },
}
