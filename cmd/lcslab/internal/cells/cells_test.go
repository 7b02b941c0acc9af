package cells_test

import (
	"encoding/binary"
	"maps"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/cells"
	"github.com/mmelcs/mmelcs/lcstest"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var octets []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		octets = order.AppendUint16(octets, unit)
	}
	return string(octets)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := cells.Table{lcstest.LabCell(0x19B01): {Latitude: 48.5, Longitude: -2.25}}
	for _, form := range []string{
		"001,01,0x0019B01,48.5,-2.25",
		"# Paris; the centre; only\n\n 001-01/0x0019b01 , 48.5, \"-2.25\"\n",
		"MCC;MNC;Cell ID;Latitude;Longitude;\n1;1;105217;48,5;−2,25;\n;;;;;\n",
		"sep=;\n001;01;0105217;48,5;-2,25\n",
		"mcc\tmnc\tnote\teci\tlat\tlng\n1\t01\t\t105217\t48,5\t-2.25\n",
		"radio,mcc,net,area,cell,lon,lat,name\nLTE,1,1,7,105217,\"-2,25\",\"48,5\"\nLTE,1,1,7,105217,-2.25,48.5,again\n",
	} {
		crlf := strings.ReplaceAll(form, "\n", "\r\n")
		for _, file := range []string{
			form, "\ufeff" + crlf, strings.ReplaceAll(form, "\n", "\r"),
			inUTF16(binary.LittleEndian, "\ufeff"+crlf), inUTF16(binary.BigEndian, "\ufeff"+form),
			inUTF16(binary.LittleEndian, form), inUTF16(binary.BigEndian, crlf),
		} {
			if got, err := cells.ReadCSV(strings.NewReader(file)); !maps.Equal(got, want) {
				t.Errorf("%q gives %v (%v)", file, got, err)
			}
		}
	}
}

func TestAFaultNamesItsLine(t *testing.T) {
	const good = "001,01,1,48,2\r\n\r\n"
	for file, want := range map[string]string{
		"":                             "no cells",
		"cell,lat,lon\n":               "no cells",
		"PK\x03\x04":                   "save it as CSV",
		"mcc,cell,lat,lon\n":           "line 1: a header must",
		"1,2\n":                        "line 1: 2 columns",
		"105217,48,2\n":                "line 1: cell",
		good + "001,01,2,48,5,2,25":    "line 3: 7 columns",
		good + "001,01,2,48":           "line 3: 4 columns",
		good + "001,,2,48,2":           "line 3: MNC",
		good + "001,01,1.05E+05,48,2":  "line 3: cell",
		good + "001,01,268435456,48,2": "line 3: cell",
		good + "001,01,2,91,2":         "line 3: latitude",
		good + "001,01,2,48,NaN":       "line 3: longitude",
		good + "001,01,1,47,2":         "line 3: cell 001-01/0x0000001 is listed above",
		good + "001,01,\"2,48,2":       "line 3",
	} {
		if _, err := cells.ReadCSV(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", file, err, want)
		}
	}
}
