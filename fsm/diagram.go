package fsm

import (
	"cmp"
	"fmt"
	"strings"
)

// Table describes one transition table.
type Table struct {
	Name        string
	Transitions []Transition
	// Mermaid is the table as a Mermaid state diagram. Each arrow is labelled
	// "events [condition] / action (step)".
	Mermaid string
}

// Tables returns every transition table: the procedures, then the steps.
func Tables() []Table {
	var all []Table
	for _, t := range []*table{
		emergencyTable, terminatingTable, originatingTable, delayedTable, activationTable, cancellationTable,
		reachTable, dialogueTable, sessionTable, positioningTable,
	} {
		drawn := fmt.Sprintf("stateDiagram-v2\n    [*] --> %s: %s\n%s", begun, t.clause, t.describe())
		all = append(all, Table{Name: t.name, Transitions: append([]Transition(nil), t.transitions...), Mermaid: drawn})
	}
	return all
}

func diagram[P actor](rows []row[P]) string {
	var text strings.Builder
	for _, r := range rows {
		label := strings.ReplaceAll(strings.Trim(fmt.Sprint(r.on), "[]"), " ", ", ")
		if r.when != nil {
			label += " [" + nameOf[P](r.when) + "]"
		}
		if r.do != nil {
			label += " / " + nameOf[P](r.do)
		}
		if r.step != "" {
			label += " (" + r.step + ")"
		}
		for _, source := range r.from {
			fmt.Fprintf(&text, "    %s --> %s: %s\n", source, cmp.Or(r.to, source), label)
		}
	}
	return text.String()
}
