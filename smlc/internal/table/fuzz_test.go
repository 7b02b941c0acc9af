package table_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/smlc/internal/estimate"
	"github.com/mmelcs/mmelcs/smlc/internal/table"
)

// FuzzRead wants every cell that is accepted to be valid, to have a shape, and to read the
// same once it is written plainly.
func FuzzRead(f *testing.F) {
	for _, form := range forms {
		f.Add([]byte(form))
	}
	f.Add([]byte("mcc;mnc;eci;lat;lon;az;hbw;range\n1;1;7;-90;180;-10°;65;1,500 m\n"))
	f.Add([]byte("LTE,1,1,7,105217,17,2.2945,48.8584,1500,40,1,1700000000,1760000000,0\n"))
	f.Add([]byte(gzipped(inUTF16(binary.LittleEndian, header+row))))
	f.Fuzz(func(t *testing.T, file []byte) {
		got, err := table.Read(bytes.NewReader(file))
		if err != nil {
			return
		}
		cells := slices.Collect(got.All())
		if _, err := table.New(cells); err != nil || len(cells) == 0 {
			t.Fatalf("%v: %v", cells, err)
		}
		var plain strings.Builder
		plain.WriteString("cell;lat;lon;azimuth;beamwidth;range (km)\n")
		for _, c := range cells {
			if found, _ := got.Find(c.ID); found != c || estimate.Cell(c).IsZero() {
				t.Fatalf("%v is found as %v, with the shape %v", c, found, estimate.Cell(c))
			}
			azimuth := ""
			if c.Azimuth.Set {
				azimuth = fmt.Sprint(c.Azimuth.Value)
			}
			fmt.Fprintf(&plain, "%v;%v;%v;%s;%v;%v\n", c.ID, c.Site.Latitude, c.Site.Longitude, azimuth, min(c.Beamwidth, 359.999), c.Range/1000)
		}
		again, err := table.Read(strings.NewReader(plain.String()))
		if err != nil || !slices.Equal(slices.Collect(again.All()), cells) {
			t.Fatalf("%v came back as %v, %v", cells, again, err)
		}
	})
}
