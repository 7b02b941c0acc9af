package smlc_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/smlc"
)

func listed(server *smlc.Server) string {
	var all []string
	for c := range server.Cells() {
		if found, _ := server.Find(c.ID); found == c {
			all = append(all, fmt.Sprint(c.ID, "@", c.Site.Latitude))
		}
	}
	return strings.Join(all, " ")
}

func TestOpenCSReadsGSMAndUMTS(t *testing.T) {
	for _, c := range []struct{ file, cells, warning string }{
		{"mcc,mnc,lac,ci,lat,lon\n1,1,7,1,10,1\n1,1,65535,1,11,1", "001-01/7/1/geran@10 001-01/65535/1/geran@11", ""},
		{"plmn,LAC (hex),SAC,lat,lon\n310410,ff,65535,10,1", "310-410/255/65535/utran@10", ""},
		{"mcc,mnc,cell,lat,lon\n1,1,7/1/utran,10,1\n1,1,001-01/7/1/geran,11,1", "001-01/7/1/geran@11 001-01/7/1/utran@10", ""},
		{
			"rat,mcc,mnc,lac,cell,sac,lat,lon\n2G,1,1,0,1,,10,1\n3G,1,1,0,9,1,11,1\n4G,1,1,0,1,,12,1",
			"001-01/0x0000001@12 001-01/0/1/geran@10 001-01/0/1/utran@11", "",
		},
		{"mcc,mnc,lac,ci,lat,lon\n1,1,7,1,10,1\n1,1,7,65536,11,1", "001-01/7/1/geran@10", "line 3"},
		{"rat,mcc,mnc,cell,lat,lon\nLTE,1,1,1,10,1\nGSM,1,1,1,11,1", "001-01/0x0000001@10", "LAC"},
		{ // Two RNCs have a cell 1, and samples cannot say which of them is the service area.
			"UMTS,1,1,7,65537,0,1,10,500,9,1,0,0,0\nUMTS,1,1,7,131073,0,1,11,500,5,1,0,0,0\nUMTS,1,1,7,65538,0,1,12,500,5,1,0,0,0",
			"001-01/7/2/utran@12", "taken as its SAC",
		},
	} {
		path := filepath.Join(t.TempDir(), "cells.csv")
		if err := os.WriteFile(path, []byte(c.file), 0o600); err != nil {
			t.Fatal(err)
		}
		server, err := smlc.OpenCS(path)
		if err != nil {
			t.Errorf("%q: %v", c.file, err)
			continue
		}
		warnings := strings.Join(server.Warnings(), "\n")
		if got := listed(server); got != c.cells || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q gives %s and warns %q", c.file, got, warnings)
		}
	}
}

func TestGSMAndUMTSOutlastReplaceAndReload(t *testing.T) {
	read, err := smlc.OpenCS("testdata/cells/opencellid.csv")
	if err != nil {
		t.Fatal(err)
	}
	server, _ := smlc.New(nil)
	server.Replace(read)
	if err := server.Reload(); err != nil || !strings.HasSuffix(listed(server), "001-01/7/4321/geran@48.1 001-01/7/39681/utran@48.2") {
		t.Errorf("a reload gives %v and %s", err, listed(server))
	}
}
