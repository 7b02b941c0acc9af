package cells_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/cells"
	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
)

// FuzzTable reads its input as a file and as the value of a flag. Whatever is accepted
// must be on the earth, and read the same once it is written plainly.
func FuzzTable(f *testing.F) {
	for _, text := range []string{
		"001,01,0x19B01,48.8584,2.2945\n1,1,7,-1,-2\n",
		"\ufeffsep=;\r\nCell ID;Lat;Lon;\r\n001-01/7;48,5;−2,25;\r\n",
		"# towers\nnet\tmcc\teci\tlng\tlatitude\n\"01\"\t001\t7\t180\t90\n",
		"\xff\xfe0\x000\x001\x000\x001\x00/\x007\x00,\x001\x00,\x002\x00",
		"001-01/0x0019B01=48.8584,2.2945",
	} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		var read, set cells.Table
		var readErr, setErr error
		allocation.Within(t, 48<<10+1024*len(file), func() {
			set = cells.Table{}
			read, readErr = cells.ReadCSV(bytes.NewReader(file))
			setErr = set.Set(string(file))
		})
		checkTable(t, read, readErr)
		checkTable(t, set, setErr)
	})
}

func checkTable(t *testing.T, table cells.Table, err error) {
	if (err == nil) == (len(table) == 0) {
		t.Fatalf("%d cells, and the error %v", len(table), err)
	}
	if err != nil {
		return
	}
	var plain strings.Builder
	for cell, at := range table {
		if cell.IsZero() || !(math.Abs(at.Latitude) <= 90 && math.Abs(at.Longitude) <= 180) {
			t.Fatalf("%v is at %v", cell, at)
		}
		fmt.Fprintf(&plain, "%v,%v,%v\n", cell, at.Latitude, at.Longitude)
	}
	if again, err := cells.ReadCSV(strings.NewReader(plain.String())); err != nil || !maps.Equal(again, table) {
		t.Fatalf("%v came back as %v, %v", table, again, err)
	}
}
