package table_test

import (
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/smlc/internal/table"
)

func TestNRCells(t *testing.T) {
	// With 24 bits, gNB 0x019B and cell 1 are the NCI 0x19B001.
	const nr, lte = "001-01/0x00019B001/nr 5 6", "001-01/0x019B001 3 4"
	for file, want := range map[string]struct{ cells, warning string }{
		"plmn,nci,lat,lon\n00101,1683457,5,6":                                                            {nr, ""},
		"plmn,NCI (hex),lat,lon\n00101,00019B001,5,6":                                                    {nr, ""},
		"ncgi,lat,lon\n001-01/0x00019B001,5,6":                                                           {nr, ""},
		"plmn,gNB ID,gNB ID length,cell id,lat,lon\n00101,411,24,1,5,6":                                  {nr, ""},
		"plmn,gnb,gnb bits,local cell id,lat,lon\n00101,6576,28.0,1,5,6":                                 {nr, ""},
		"plmn,gnb,cell,lat,lon\n00101,411,1683457,5,6":                                                   {nr, ""},
		"plmn,eci,nci,lat,lon\n00101,,1683457,5,6\n00101,1683457,7,3,4":                                  {lte + "; " + nr, ""},
		"radio,plmn,cell,lat,lon\nNR,00101,1683457,5,6\nLTE,00101,1683457,3,4":                           {lte + "; " + nr, ""},
		"rat,plmn,enb,cell,lat,lon\n5G,00101,411,1,5,6\n4G,00101,6576,1,3,4":                             {lte, "gnb id length"},
		"rat,plmn,eci,lat,lon\n5G,00101,1683457,5,6\n4G,00101,1683457,3,4":                               {lte, "1 NR"},
		"rat,plmn,ci,lat,lon\n4G,00101,1683457,3,4" + "\nNR,00101,1,5,6\nNR,00101,1,6,6\nNR,00101,1,7,6": {lte, "another position"},
	} {
		cells, warnings := read(t, file)
		if cells != want.cells || !strings.Contains(warnings, want.warning) || want.warning == "" && warnings != "" {
			t.Errorf("%q gives %q and warns %q, want %+v", file, cells, warnings, want)
		}
	}
	for file, want := range map[string]string{
		"plmn,gnb,cell,lat,lon\n00101,411,1,5,6":              "gnb id length",
		"plmn,gnb,gnb bits,cell,lat,lon\n00101,411,21,1,5,6":  "not from 22 to 32",
		"plmn,gnb,gnb bits,cell,lat,lon\n00101,411,32,16,5,6": "from 0 to 15",
		"radio,plmn,cell,lat,lon\nNR,00101,68719476736,5,6":   "from 0 to 68719476735",
	} {
		if _, err := table.Read(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", file, err, want)
		}
	}
}
