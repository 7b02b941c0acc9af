package lcsyaml_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml"
)

func TestCellTableIsFoundBesideTheFile(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"mme.yaml": "cells: sites.csv\n", "sites.csv": "mcc,mnc,cell,latitude,longitude\n001,01,105217,51.5,-0.1\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	settings, err := lcsyaml.Load(filepath.Join(dir, "mme.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	if settings.Cells.Len() != 1 || settings.Config.Cells != settings.Cells {
		t.Errorf("the server has %d cells, and Config has %v", settings.Cells.Len(), settings.Config.Cells)
	}
	refused(t, "cells: no-such.csv", "line 1: cells: open no-such.csv")
	refused(t, "cells: testdata", "testdata is not a regular file")
}

func TestReportWithinCanBeTurnedOff(t *testing.T) {
	for text, want := range map[string]lcs.Emergency{"none": {AwaitFix: true}, "3s": {ReportWithin: 3 * time.Second}} {
		equal(t, text, parse(t, "emergency: {report_within: "+text+"}").Config.Emergency, want)
	}
}
