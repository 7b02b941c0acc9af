package journal

import (
	"bytes"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
)

// FuzzEntry holds that whatever loads can be stored again, and then reads back the same.
func FuzzEntry(f *testing.F) {
	f.Add([]byte(`{"Version":1,"Report":{"GMLC":"g","Queued":"2030-01-01T00:00:00Z","SessionID":"s;1","EndToEnd":7,"Report":{
		"Event":"emergency-origination","UE":{"IMSI":"001010000000001"},"Cell":"001-01/0x19B01","TAI":"001-01/7","Fix":{"Shape":"00493688ffffba"},
		"Node":{"Kind":"mme"},"Reference":7,"HomeGMLC":"192.0.2.1"}}}`))
	f.Add([]byte(`{"Version":1,"Call":{"Caller":{"IMEI":"49015420323751"},"Started":"2030-01-01T00:00:00Z","Reported":true,"GMLC":"g",
		"Initial":{"Shape":"00493688ffffba","Velocity":"012d0758","PositioningData":"AQI="}}}`))
	f.Add([]byte(`{"Version":2}`))
	f.Fuzz(func(t *testing.T, value []byte) {
		allocation.Bound(t, value, func() { _ = new(Contents).add(1, value) })
		var c Contents
		err := c.add(1, value)
		if loaded := len(c.Reports) + len(c.Calls); (err == nil) != (loaded == 1) {
			t.Fatalf("%d entries, and the error %v", loaded, err)
		}
		if err != nil {
			return
		}
		once := store(t, &c)
		var again Contents
		if err := again.add(1, once); err != nil {
			t.Fatalf("%s does not read back: %v", once, err)
		}
		if twice := store(t, &again); !bytes.Equal(once, twice) {
			t.Fatalf("stored as %s\nand then as %s", once, twice)
		}
	})
}

func store(t *testing.T, c *Contents) []byte {
	t.Helper()
	if len(c.Calls) > 0 {
		change, err := PutCall(1, c.Calls[0].CallState)
		if err != nil {
			t.Fatal(err)
		}
		return change.Value
	}
	change, err := PutReport(c.Reports[0])
	if err != nil {
		t.Fatal(err)
	}
	return change.Value
}
