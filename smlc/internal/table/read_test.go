package table_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc/internal/table"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var octets []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		octets = order.AppendUint16(octets, unit)
	}
	return string(octets)
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text)) // A buffer takes it all.
	w.Close()
	return packed.String()
}

// read gives each cell as "ID latitude longitude [azimuth°] [range m]".
func read(t *testing.T, file string) (cells, warnings string) {
	t.Helper()
	got, err := table.Read(strings.NewReader(file))
	if err != nil {
		t.Errorf("%.200q is refused: %v", file, err)
		return "", ""
	}
	var all []string
	for c := range got.All() {
		text := fmt.Sprintf("%v %.6g %.6g", c.ID, c.Site.Latitude, c.Site.Longitude)
		if c.Azimuth.Set {
			text += fmt.Sprintf(" %v°", c.Azimuth.Value)
		}
		if c.Range > 0 {
			text += fmt.Sprintf(" %v m", c.Range)
		}
		all = append(all, text)
	}
	return strings.Join(all, "; "), strings.Join(got.Warnings, "\n")
}

const (
	header = "mcc,mnc,eci,lat,lon\n"
	row    = "001,01,105217,48.5,-2.25\n"
	cell   = "001-01/0x0019B01 48.5 -2.25"
)

var forms = []string{
	"001,01,0x0019B01,48.5,-2.25",
	"# Paris; the \"centre; only\n\n 001-01/0x0019b01 , 48.5, \"-2.25\"\n",
	"MCC;MNC;Cell ID;Latitude;Longitude;\n1;1;105217;48,5;−2,25;\n;;;;;\n",
	"sep=;\n001;01;0105217;48,5;-2,25\n",
	"mcc\tmnc\tnote\teci\tlat\tlng\n1\t01\t\t105217\t48,5\t-2.25\n",
	"radio,mcc,net,area,cell,lon,lat,name\nLTE,1,1,7,105217,\"-2,25\",\"48,5\"\nLTE,1,1,7,105217,-2.25,48.5,again\n",
	"Sites; north; 2024\nBy a, b, c\n\nPLMN|ECI (hex)|Site Latitude|Site Longitude\n101|19B01|N 48,5|W 2,25\n",
	"plmn,eNodeB ID,Cell,Sector,lat,lon\n001 01,411,North 1,1,48°30'00\"N,2° 15′ W\n",
	"plmn,enb_id,cell_id,lat,N/S,lon,E/W\n001/01,411,1,48.5,N,2.25,W\n",
	"ecgi,lat,lon,note\n001-01-411-1,48.5°,-2.25°,\"two\nlines, \"\"quoted\"\"\"\n",
	"mcc,mnc,cell,ecgi,lat,lon\n=\"001\",'01,\"105,217\",00101105217,４８.５,-2.25\n",
	header + "1.0,1.0,1.05217E+05,48.5,-2.25\n#001,01,2,1.5,1.5\n",
	"#mcc,mnc,cell,lon,lat\n1,1,105217,-2.25,48.5\n",
	"# cell,lat,lon\n" + row,
	"#,mcc,mnc,cell,lat,lon\n1," + row,
	header + row + "mcc,mnc,eci,lon,lat\n001,01,105217,-2.25,48.5\n",
	"mcc,mnc,eci,lat,lon,azimuth,beamwidth,range\n001,01,105217,48.5,-2.25,0,360,n/a\n",
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, form := range forms {
		crlf := strings.ReplaceAll(form, "\n", "\r\n")
		for _, file := range []string{
			form, "\ufeff" + crlf, strings.ReplaceAll(form, "\n", "\r"), gzipped(crlf),
			inUTF16(binary.LittleEndian, "\ufeff"+crlf), inUTF16(binary.BigEndian, "\ufeff"+form),
			inUTF16(binary.LittleEndian, form), gzipped(inUTF16(binary.BigEndian, crlf)),
		} {
			if cells, warnings := read(t, file); cells != cell || warnings != "" {
				t.Errorf("%q gives %q and warns %q", file, cells, warnings)
				break
			}
		}
	}
}

func TestAzimuthAndRange(t *testing.T) {
	for _, c := range []struct{ titles, values, want, warning string }{
		{"Azimuth (°);Range (km)", "120,5;1,500", " 120.5° 1500 m", ""},
		{"Direction;Cell radius [mi]", "-90°;2", " 270° 3218.7 m", ""},
		{"azimuth;range_m", "360;1,500", " 0° 1500 m", ""},
		{"azimuth;range", "omni;12,000", " 12000 m", ""},
		{"azimuth;range", ";800.000", " 800 m", ""},
		{"azimuth;range", ";1 500", " 1500 m", ""},
		{"azimuth;range", ";0.8 km", " 800 m", ""},
		{"azimuth;range", "10;1.5", " 10°", "may be kilometres"},
		{"azimuth;range", "10;far", " 10°", "without its range"},
		{"azimuth;range (km)", "10;1500", " 10°", "without its range"},
		{"azimuth;range (TA)", "10;100", " 10°", "unit is unknown"},
		{"azimuth;range", "-1;100", " 100 m", "without its azimuth"},
		{"azimuth;range", "999;100", " 100 m", "without its azimuth"},
	} {
		cells, warnings := read(t, "mcc;mnc;eci;lat;lon;"+c.titles+"\n1;1;105217;48.5;-2.25;"+c.values)
		if cells != cell+c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s of %s gives %q and warns %q", c.values, c.titles, cells, warnings)
		}
	}
}

func TestADoubtIsAWarningWithItsLine(t *testing.T) {
	const good = row + "\r\n"
	for file, want := range map[string]string{
		good + "001,01,2,48.5,2.5,x":                                          "line 3: the row is left out: 6 columns",
		good + "001,01,2,48":                                                  "line 3: the row is left out: longitude",
		good + "001,,2,48,2":                                                  "line 3: the row is left out: MNC",
		good + "001,01,1.05E+05,48,2":                                         "line 3: the row is left out: cell",
		good + "001,01,105.000,48,2":                                          "line 3: the row is left out: cell",
		good + "001,01,268435456,48,2":                                        "line 3: the row is left out: cell",
		good + "001,01,2,91,2":                                                "line 3: the row is left out: latitude",
		good + "001,01,2,48 E,2":                                              "line 3: the row is left out: latitude",
		good + "001,01,2,-48 N,2":                                             "line 3: the row is left out: latitude",
		good + "001,01,2,48 61,2":                                             "line 3: the row is left out: latitude",
		good + "001,01,2,48,NaN":                                              "line 3: the row is left out: longitude",
		good + "001,01,2,0,0":                                                 "line 3: the row is left out: the position 0, 0",
		good + "1,1,2,47,2\n1,1,2,48,2":                                       "line 4: cell 001-01/0x0000002 is left out, since line 3",
		"001,01,2,TBD,TBD\n" + row:                                            "line 1: the row is left out: latitude",
		"lat,lon,lat,cell\n48.5,-2.25,1,001-01/105217":                        "line 1: column 1",
		"site," + header + "a," + row + "# b,1,1,2,1,1":                       "line 3: the row is left out as a comment",
		"site," + header + "#old,1,1,105217,1,1\nnew," + row:                  "line 2: the row is left out in favour of line 3",
		"cell," + header + "1," + row + "2,1,1,,1,1":                          "line 3: the row is left out: cell",
		"cell," + header + "4111," + row:                                      "line 2: the ECI 105217 is used",
		"enb," + header + "412," + row:                                        "line 2: cell 105217 is taken as the whole identity",
		"radio," + header + "RRU39," + row:                                    `line 2: "RRU39" is no known radio`,
		"azimuth," + header + "10," + row + "190," + row:                      "line 3: cell 001-01/0x0019B01 is taken to cover all directions",
		"samples," + header + "2,1,1,105217,1,1\n30," + row:                   "line 2: the row is left out in favour of line 3",
		"tech," + header + "4G," + row + "3G,1,1,105217,1,1\n5G NR,1,1,1,1,1": "1 NR, 1 UMTS",
		row + strings.Repeat("x\n", 1000):                                     "\n900 more warnings",
	} {
		if cells, warnings := read(t, file); cells != cell || !strings.Contains(warnings, want) {
			t.Errorf("%.200q gives %q and warns %.200q, want %q", file, cells, warnings, want)
		}
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	packed := gzipped(header + row)
	for file, want := range map[string]string{
		"":                               "no cells",
		header:                           "no cells",
		"PK\x03\x04":                     "save it as CSV",
		gzipped(packed):                  "unpack it",
		packed[:len(packed)-4]:           "cut short",
		"A\nmcc,cell,lat,lon\n":          "line 2: a header must name both",
		"mcc,mnc,pci,lat,lon\n" + row:    "line 1: a header must name the cell",
		"a,b,c,x,y\n" + row:              "line 1: a header must",
		"1,2\n":                          "line 1: 2 columns",
		"105217,48,2\n":                  "line 1: cell",
		"radio," + header + "GSM," + row: "only 1 GSM",
		row + "001,01,2,48,5,2,25":       "line 2: 7 columns, where the first row has 5: decimal commas",
		"mcc,mnc,eci,lat,lon,azimuth,range\n1,1,2,48,5,2,25,,": "line 2: 9 columns, where the first row has 7: decimal commas",
		header + "1,1,19101,48,2\n1,1,19B01,48,2":              "line 3: cell \"19b01\": it looks like hex",
		row + "001,01,105217,47,2":                             "line 2: cell 001-01/0x0019B01 is listed on line 1",
		row + "001,01,\"2,48,2\n" + row:                        "line 2: a quote is never closed",
		row + "001,01,\"2,48,2\n" + row + "1,1,\"3\",1,1":      "line 2: a quote is never closed",
		row + strings.Repeat("x", 2<<20):                       "line 2 is longer than 1 MiB",
		row + strings.Repeat("x\n", 100_010):                   "more than 100000 rows are bad",
		gzipped(strings.Repeat(row, 200_000)):                  "more than 100 times its size",
	} {
		if _, err := table.Read(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q gives %v, want %q", file, err, want)
		}
	}
}

func TestAnMNCThatMayHaveLostItsZeroServesBoth(t *testing.T) {
	got, err := table.Read(strings.NewReader("310,30,1,1,1\n310,30,2,2,2\n310,030,2,3,3\n310,04,1,4,4\n310,050,1,5,5\n310,30,0xFFFFFFFFF/nr,6,6"))
	if err != nil {
		t.Fatal(err)
	}
	for name, latitude := range map[string]float64{
		"310-30/1": 1, "310-030/1": 1, "310-30/2": 2, "310-030/2": 3, "310-04/1": 4, "310-30/0xFFFFFFFFF/nr": 6,
		"310-004/1": 0, "310-50/1": 0, "310-130/1": 0, "310-30/1/nr": 0, "310-30/0xFFFFFFF": 0,
	} {
		var id location.Cell
		if err := id.UnmarshalText([]byte(name)); err != nil {
			t.Fatal(err)
		}
		if c, found := got.Find(id); found != (latitude != 0) || c.Site.Latitude != latitude || found && c.ID != id {
			t.Errorf("%s gives %v, %v", name, c, found)
		}
	}
}

func TestALargeTableWithRepeatsKeepsEachCell(t *testing.T) {
	const cells = 8192
	var file strings.Builder
	for i := 2*cells - 1; i >= 0; i-- {
		fmt.Fprintf(&file, "1,1,%d,%d.5,1\n", i%cells, i%cells%80)
	}
	got, err := table.Read(strings.NewReader(file.String()))
	if err != nil || got.Len() != cells {
		t.Fatal(err)
	}
	for i := range uint64(cells + 1) {
		c, found := got.Find(location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, ID: i})
		if found != (i < cells) || found && c.Site.Latitude != float64(i%80)+0.5 {
			t.Fatalf("cell %d gives %v, %v", i, c, found)
		}
	}
}

func BenchmarkReadAMillionCells(b *testing.B) {
	var file bytes.Buffer
	for i := range uint64(1_000_000) {
		fmt.Fprintf(&file, "LTE,262,1,7,%d,17,7.%06d,51.%06d,1500,40,1,1700000000,1760000000,0\n", i*2654435761%(1<<28), i, i)
	}
	b.ReportAllocs()
	for b.Loop() {
		if got, err := table.Read(bytes.NewReader(file.Bytes())); err != nil || got.Len() != 1_000_000 {
			b.Fatal(err)
		}
	}
}
