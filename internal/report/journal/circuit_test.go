package journal_test

import (
	"reflect"
	"testing"

	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
)

// The text is what an MSC has stored, so no member of it may be renamed.
func TestTheEntriesOfAnMSCKeepTheirForm(t *testing.T) {
	const (
		storedReport = `{"Version":1,"Report":{"GMLC":"g","Queued":"0001-01-01T00:00:00Z","Report":{"Event":"emergency-origination","UE":{},` +
			`"Cell":"001-01/7/9/utran","Fix":{"CS":{"GERAN":"AQ==","GERANGANSS":"Ag==","UTRAN":"Aw==","UTRANGANSS":"BA==","UTRANAdditional":"BQ=="}},` +
			`"Keys":{"ESRK":"11","ESRD":"22"},"KeysWanted":true}}}`
		storedCall = `{"Version":1,"Call":{"Caller":{},"Cell":"001-01/7/9/utran","Started":"0001-01-01T00:00:00Z","Keys":{"ESRK":"11","ESRD":"22"},"Assigned":true}}`
	)
	cell := location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, Kind: location.UTRANCell, LAC: 7, ID: 9}
	keys := location.RoutingKeys{ESRK: "11", ESRD: "22"}
	methods := &location.CSMethods{GERAN: []byte{1}, GERANGANSS: []byte{2}, UTRAN: []byte{3}, UTRANGANSS: []byte{4}, UTRANAdditional: []byte{5}}
	report := location.Report{Event: location.EmergencyOrigination, Cell: cell, Fix: location.Fix{CS: methods}, Keys: keys, KeysWanted: true}
	call := journal.CallState{Cell: cell, Keys: keys, Assigned: true}

	if change, err := journal.PutReport(&outbox.Entry{GMLC: "g", Report: report}); err != nil || string(change.Value) != storedReport {
		t.Errorf("the report is stored as %s, %v", change.Value, err)
	}
	if change, err := journal.PutCall(2, call); err != nil || string(change.Value) != storedCall {
		t.Errorf("the call is stored as %s, %v", change.Value, err)
	}
	onBench(t, &fake{entries: map[uint64]string{1: storedReport, 2: storedCall}}, func(b *bench) {
		b.closeWith(map[uint64]string{1: storedReport, 2: storedCall})
		if got := b.contents; len(got.Reports) != 1 || len(got.Calls) != 1 ||
			!reflect.DeepEqual(got.Reports[0].Report, report) || got.Calls[0].CallState != call {
			b.Errorf("loaded %+v", got)
		}
	})
}
