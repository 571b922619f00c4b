package spreadsheet

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A Role is the meaning of a column.
type Role uint8

const (
	noRole Role = iota
	nameRole
	idRole
	durationRole
	predecessorsRole
	successorsRole
	releaseRole
	deadlineRole
	resourcesRole
	startRole
	finishRole
	dueRole
	levelRole
	outlineRole
	parentRole
	linkTypeRole
	lagRole
	unitRole
	actualStartRole
	actualFinishRole
	percentRole
	statusRole
	remainingRole
	// The remaining roles are only inferred, and have no name in RoleNames.
	notesRole
	allocationRole
	assignmentsRole
	milestoneRole
	summaryRole
	activeRole
	activityTypeRole
	constraintRole
	constraintDateRole
	slackRole
	assignedRole
	countRole
	demandRole
	roleCount
)

// RoleNames are the names that [ParseRole] accepts, in the order of the roles.
var RoleNames = strings.Fields("name id duration predecessors successors release deadline resources " +
	"start finish due level outline parent link-type lag unit actual-start actual-finish percent-complete status remaining")

// ParseRole returns the role with one of the [RoleNames].
func ParseRole(name string) (Role, error) {
	index := slices.Index(RoleNames, strings.ToLower(name))
	if index < 0 {
		return noRole, fmt.Errorf("there is no role %q; choose from %s", name, strings.Join(RoleNames, ", "))
	}
	return Role(index + 1), nil
}

// reservedHeaders keep their role even if the column has a capacity. They are normalized by input.NormalizeHeader.
var reservedHeaders = [roleCount]string{
	nameRole:         "name taskname activityname task activity job",
	idRole:           "id taskid activityid no nr",
	durationRole:     "duration dur durationdays durationhours days",
	predecessorsRole: "predecessors predecessor preds pred dependson dependencies after",
	successorsRole:   "successors successor",
	releaseRole:      "release",
	deadlineRole:     "deadline",
	levelRole:        "outlinelevel",
	notesRole:        "notes note description comment comments remarks",
}

// otherHeaders come from Microsoft Project, Primavera, GanttProject, Smartsheet and textbooks, in
// English, German, French and Spanish. Earlier entries have priority.
var otherHeaders = [roleCount]string{
	noRole: "remainingwork", // effort, not a duration
	nameRole: `tasks activities tasktitle jobname primarycolumn primary operation operationname workpackage workitem
		vorgangsname vorgang vorgangsbezeichnung aufgabe aufgabenname aktivitat tatigkeit arbeitspaket bezeichnung
		nom nomdelatache nomdetache nomdelactivite tache taches activite libelle designation
		nombre nombredetarea nombredelatarea nombredeactividad nombredelaactividad tarea tareas actividad actividades title`,
	idRole: `# activitycode taskcode activityno taskno activitynumber tasknumber actid tid jobid code number sno slno srno
		nummer vorgangsnr vorgangsnummer lfdnr kennung vorgangsid numero num identifiant iddactivite codigo iddeactividad
		uniqueid uid`,
	durationRole: `originalduration plannedduration scheduledduration taskduration activityduration estimatedduration
		estduration expectedduration normalduration durations durationweeks targetdrtnhrcnt workdays workingdays
		dauer vorgangsdauer geplantedauer ursprunglichedauer duree dureeinitiale dureeprevue dureeplanifiee
		duracion duracionoriginal duracionestimada duracionplanificada`,
	predecessorsRole: `depends dependency deps prerequisite prerequisites prereq prereqs precedence precedents precededby
		precedingactivity precedingactivities precedingtask precedingtasks previousactivity previoustask blockedby predlist preddetails
		anteriorite anteriorites antecedent antecedents tachesanterieures tacheanterieure tachesprecedentes abhangigkeiten
		abhangigvon dependances dependencias dependede precedencia precedencias precedente precedentes antecesor antecesores`,
	successorsRole: "succ succs followedby succlist succdetails",
	releaseRole:    "releasedate releasetime notbefore startnoearlierthan earliestbegin earliestbegindate",
	deadlineRole:   "deadlinedate finishnolaterthan stichtag frist echeance datelimite fechalimite",
	resourcesRole: `resourcenames resourcename resources resource resourcelist assignedto assignedresources assignee assignees
		machine machines resourceids resourceinitials ressourcennamen ressourcenname ressourcen ressource zugewiesenan maschine
		nomsressources nomsdesressources nomsderessources ressources attribuea
		nombresdelosrecursos nombresderecursos nombredelrecurso recursos recurso asignadoa maquina`,
	startRole: `start startdate begindate begin starttime plannedstart plannedstartdate scheduledstart targetstartdate
		anfang anfangstermin anfangsdatum startdatum starttermin beginn debut datededebut datedebut
		comienzo inicio fechadeinicio fechainicio fechadecomienzo`,
	finishRole: `end finish finishdate enddate endtime finishtime plannedfinish plannedend plannedfinishdate plannedenddate
		scheduledfinish targetenddate ende endtermin enddatum fertigstellen fin datedefin datefin
		fechadefin fechafin finalizacion fechadefinalizacion`,
	dueRole: "due duedate fallig falligkeit falligkeitsdatum vencimiento fechadevencimiento",
	levelRole: `gliederungsebene niveauhierarchique niveldeesquema wbslevel indentlevel indent
		level ebene niveau nivel`,
	outlineRole: `outlinenumber gliederungsnummer numerohierarchique numerodeesquema
		wbs wbsid wbscode wbsno wbsnumber psp pspcode edt`,
	parentRole:      "parent parentid parenttask parenttaskid",
	linkTypeRole:    "linktype relationshiptype dependencytype predecessortype predtype relationship relation",
	lagRole:         "lag lags lagtime laghrcnt leadlag laglead zeitabstand decalage posposicion",
	unitRole:        "unit timeunit durationunit units einheit unite unidad",
	actualStartRole: "actualstart actualstartdate startedon datestarted started aktuelleranfang istanfang iststart istbeginn tatsachlicherstart",
	actualFinishRole: `actualfinish actualfinishdate actualend actualenddate actualcompletiondate finishedon datefinished
		completedon completedat datecompleted completeddate doneon datedone aktuellesende istende tatsachlichesende`,
	percentRole: `durationcomplete durationpercentcomplete complete percentcomplete activitycomplete completed completion progress
		done finished actualcompletion comp compl abgeschlossen prozentabgeschlossen fortschritt erledigt fertig
		acheve pourcentageacheve avancement progression completado porcentajecompletado avance progreso`,
	statusRole: "status activitystatus taskstatus statuscode state zustand statut etat estado",
	remainingRole: `remainingduration remaining remdur remduration remainingdur durationremaining remainingtime timeremaining remaindrtnhrcnt
		verbleibendedauer restdauer dureerestante duracionrestante`,
	notesRole:          "activitydescription taskdescription beschreibung descripcion",
	allocationRole:     "allocation",
	assignmentsRole:    "assignments zuweisungen zuordnungen affectations asignaciones",
	milestoneRole:      "milestone meilenstein jalon hito",
	summaryRole:        "summary sammelvorgang recapitulative resumen",
	activeRole:         "active aktiv actif activo",
	activityTypeRole:   "activitytype tasktype",
	constraintRole:     "constrainttype primaryconstraint cstrtype einschrankungsart typedecontrainte tipoderestriccion",
	constraintDateRole: "constraintdate primaryconstraintdate cstrdate einschrankungstermin datedecontrainte fechaderestriccion",
	slackRole:          "slack",
	assignedRole:       "assignedbysolver",
}

// weakDurationHeaders identify a duration column only if the table also has links or resources.
const weakDurationHeaders = `time activitytime expectedtime estimatedtime normaltime timerequired timeestimate completiontime
	processingtime expected estimate estimated length weeks hours minutes months zeit tage wochen stunden temps jours semaines
	tiempo tiempoesperado dias semanas horas`

// linkStems identify a link column as a substring of its header, as in "Immediate Predecessor(s)".
var linkStems = [roleCount]string{
	predecessorsRole: "predecess predeces predess vorganger vorgaenger",
	successorsRole:   "successor successeur sucesor nachfolger",
}

// quantityTokens identify a numeric column that is not a resource if they end its header: "Crane cost" is
// not a resource, but "Cost engineers" is one.
var quantityTokens = strings.Fields(`cost costs price budget rate value $ € £ status progress complete completed completion done
	priority risk effort float slack variance duration date start finish end id uid wbs color colour calendar
	kosten preis fortschritt abgeschlossen prioritat puffer pufferzeit gesamtpuffer acheve priorite completado prioridad`)

// leadingQuantityTokens are the French and Spanish equivalents, which begin a header.
var leadingQuantityTokens = strings.Fields("cout couts prix avancement marge costo coste costos precio avance progreso holgura")

// attributeTokens identify a numeric column that is not a resource only if its header has no unknown token:
// "Floor" is an attribute, but "Floor layers" is a resource.
var attributeTokens = strings.Fields(`% percent pct amount work baseline bl budgeted actual remaining crash most likely best worst
	optimistic pessimistic opt pess mean deviation stdev sigma early earliest late latest es ef ls lf tf ff
	critical outline level row phase sprint story points pts iteration epic milestone version revision stage step sequence seq
	rank score weight severity importance impact probability complexity year quarter month week floor storey zone section ticket
	issue ref reference index code page no nr number arbeit faz fez saz sez avancee travail trabajo`)

// modifierTokens may accompany the tokens above, but identify nothing alone.
var modifierTokens = strings.Fields(`planned estimated estimate original total free fixed overtime regular physical labor nonlabor units
	task activity project normal case time std standard dev path per of at usd eur gbp chf`)

// isNonResource reports whether the header names a known kind of number that is not a demand.
func (h parsedHeader) isNonResource() bool {
	var words []string
	for _, token := range h.tokens {
		if word := strings.TrimRightFunc(token, unicode.IsDigit); word != "" {
			words = append(words, word)
		}
	}
	for _, word := range slices.Backward(words) {
		if slices.Contains(quantityTokens, word) {
			return true
		}
		if !isQualifier(word) && !slices.Contains(attributeTokens, word) && !slices.Contains(modifierTokens, word) {
			return slices.Contains(leadingQuantityTokens, words[0])
		}
	}
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(attributeTokens, word) })
}
