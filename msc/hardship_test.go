package msc_test

import (
	"bytes"
	"context"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/boltstore"
	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/internal/wire/tcap"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/msc"
)

func TestCallSurvivesARestart(t *testing.T) {
	store := must(boltstore.Open(filepath.Join(t.TempDir(), "outbox")))
	defer store.Close()
	keys := location.RoutingKeys{ESRK: "15558880001"}
	withStore := func(c *msc.Config) { c.Store = store }
	run(t, func(r *rig) {
		r.PostCall(mmeadapter.EmergencyStarted{UE: r.ue}, msc.Setup{Keys: keys})
		r.bsc(located)
		r.report()
	}, withStore)
	run(t, func(r *rig) {
		r.Post(mmeadapter.EmergencyStarted{UE: r.ue, Resumed: true})
		first := r.take(location.EmergencyOrigination)
		equal(r, "the estimate", first.Fix.Shape, estimate)
		equal(r, "the cell", first.Cell, gsmCell)
		r.Post(mmeadapter.EmergencyEnded{UE: r.ue})
		equal(r, "the keys", r.take(location.EmergencyRelease).Keys, keys)
	}, withStore)
}

func TestBadSnapshotCostsNoReport(t *testing.T) {
	for name, spoil := range map[string]func(*mmeadapter.UE){
		"no identity":  func(ue *mmeadapter.UE) { ue.Identity = location.Identity{} },
		"bad IMSI":     func(ue *mmeadapter.UE) { ue.Identity.IMSI = "x" },
		"bad MSISDN":   func(ue *mmeadapter.UE) { ue.Identity.MSISDN = "+1555" },
		"bad IMEI":     func(ue *mmeadapter.UE) { ue.Identity = location.Identity{IMEI: "12"} },
		"no cell":      func(ue *mmeadapter.UE) { ue.Cell = location.Cell{} },
		"bad cell":     func(ue *mmeadapter.UE) { ue.Cell.PLMN.MCC = "x" },
		"a cell of 4G": func(ue *mmeadapter.UE) { ue.Cell.Kind, ue.Cell.LAC = 0, 0 },
	} {
		t.Run(name, func(t *testing.T) {
			run(t, func(r *rig) {
				spoil(&r.ue)
				r.Post(mmeadapter.EmergencyStarted{UE: r.ue})
				if r.ue.Cell == gsmCell {
					r.bsc(located)
				}
				// The bytes are searched, as our decoder refuses a report that names nobody.
				report := next(r, r.tcap).Components[0]
				equal(r, "the operation", report.Code, gsmmap.OpLocationReport)
				equal(r, "an estimate", bytes.Contains(report.Parameter, circle), r.ue.Cell == gsmCell)
			})
		})
	}
}

func TestBadTargetCostsNoHandoverReport(t *testing.T) {
	run(t, func(r *rig) {
		r.call()
		r.take(location.EmergencyOrigination)
		r.Post(mmeadapter.EmergencyHandedOver{UE: r.ue, Target: location.Node{Kind: location.NodeMSC, Number: "+1"}})
		r.take(location.EmergencyHandover)
	})
}

// jammed never returns from sending to a stranger, until it is freed.
type jammed struct {
	*rig
	freed chan struct{}
}

func (j jammed) SendTCAP(ctx context.Context, to msc.Address, b []byte) error {
	if to == stranger {
		<-j.freed
		return nil
	}
	return j.rig.SendTCAP(ctx, to, b)
}

func TestRefusalsThatJamCostNoEmergency(t *testing.T) {
	run(t, func(r *rig) {
		host := jammed{r, make(chan struct{})}
		r.close()
		r.Module = must(msc.New(r.config, host))
		defer close(host.freed)
		for range 1100 {
			r.from(stranger, begin(allowed))
		}
		equal(r, "the refusals dropped", r.incidents("host-call-refused"), 1100-1024)
		r.call()
		r.take(location.EmergencyOrigination)
		r.from(psap, begin(invoke(request(location.ClientEmergency, 0))))
		r.bsc(located)
		equal(r, "the estimate", r.answer().Fix.Shape, estimate)
	})
}

// FuzzReceive holds that no bytes from a stranger get a UE located, and that all that is
// sent back can be read.
func FuzzReceive(f *testing.F) {
	f.Add(must(tcap.Append(nil, begin(allowed))), located)
	f.Add(must(tcap.Append(nil, begin())), failure(methodFailure))
	f.Fuzz(func(t *testing.T, fromGMLC, fromBSC []byte) {
		run(t, func(r *rig) {
			r.ReceiveTCAP(stranger, fromGMLC)
			none(r, r.bssmap, time.Second)
			r.ReceiveTCAP(apps, fromGMLC)
			synctest.Wait()
			r.ReceiveBSSMAP(1, fromBSC)
			r.ReceiveDTAP(1, fromBSC)
			time.Sleep(5 * time.Minute)
			equal(r, "the requests left", r.Status().Requests, 0)
			equal(r, "the panics", r.incidents("host-panic"), 0)
		})
	})
}
