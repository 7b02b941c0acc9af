package fsm_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/fsm"
)

var update = flag.Bool("update", false, "rewrite docs/reference/states.md")

const (
	diagramsFile  = "../docs/reference/states.md"
	updateCommand = "go test ./fsm -run TestStateDiagrams -update"
	diagramsIntro = `# State diagrams

These are the transition tables of package fsm: the procedures, then the steps
that they share. Each runs from "begun" to "ended", and a state is named for what
it waits for. An arrow reads "events [condition] / action (step)". The step is that
of the clause on the first arrow, unless it names another. Of several arrows for one
event, the first whose condition holds is taken.

This page is generated, and a test fails when it is stale. To rewrite it:

    ` + updateCommand + "\n"
)

func TestStateDiagrams(t *testing.T) {
	want := diagramsIntro
	for _, table := range fsm.Tables() {
		want += fmt.Sprintf("\n## %s\n\n```mermaid\n%s\n```\n", table.Name, strings.TrimSpace(table.Mermaid))
	}
	if *update {
		if err := os.WriteFile(diagramsFile, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	got, err := os.ReadFile(diagramsFile)
	if err != nil {
		t.Fatal(err)
	}
	if strings.ReplaceAll(string(got), "\r\n", "\n") != want {
		t.Errorf("docs/reference/states.md is stale; run: %s", updateCommand)
	}
}
