package msc_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/msc"
)

func TestCellTableAnswersForTheBSC(t *testing.T) {
	for _, fails := range []bool{true, false} {
		run(t, func(r *rig) {
			r.from(apps, begin(allowed))
			if fails {
				r.bsc(failure(methodFailure))
			}
			centre, _ := r.answer().Fix.Shape.Centre()
			equal(r, "the site", centre.Latitude > 9.99 && centre.Latitude < 10.01, true)
		}, withCells)
	}
}

func TestSilentBSCIsAborted(t *testing.T) {
	run(t, func(r *rig) {
		r.from(apps, begin(allowed))
		next(r, r.bssmap)
		equal(r, "the BSSMAP message", next(r, r.bssmap)[0], abortLocation)
		r.refused(gsmmap.PositionMethodFailure)
	})
}

func TestHandoverRestartsAPositioning(t *testing.T) {
	run(t, func(r *rig) {
		r.Post(mmeadapter.EmergencyStarted{UE: r.ue})
		r.bsc(failure(intraBSCHandover))
		r.bsc(located)
		equal(r, "the estimate", r.take(location.EmergencyOrigination).Fix.Shape, estimate)

		r.from(psap, begin(invoke(request(location.ClientEmergency, 0))))
		for range 4 {
			r.bsc(failure(intraBSCHandover))
		}
		none(r, r.bssmap, time.Second)
	})
}

func TestReplyToAnAbortDoesNotFailTheEmergency(t *testing.T) {
	run(t, func(r *rig) {
		r.from(apps, begin(allowed))
		next(r, r.bssmap)
		r.Post(mmeadapter.EmergencyStarted{UE: r.ue})
		equal(r, "the BSSMAP message", next(r, r.bssmap)[0], abortLocation)
		r.bsc(failure(requestAborted))
		none(r, r.tcap, time.Second)
		r.ReceiveBSSMAP(1, located)
		for {
			if m := next(r, r.tcap); m.to == psap {
				equal(r, "the estimate", must(gsmmap.DecodeReportArg(m.Components[0].Parameter)).Report.Fix.Shape, estimate)
				return
			}
		}
	})
}

func TestLateReplyToAnAbortDoesNotFailTheEmergency(t *testing.T) {
	run(t, func(r *rig) {
		r.Post(mmeadapter.EmergencyStarted{UE: r.ue})
		r.bsc(failure(requestAborted))
		r.bsc(located)
		equal(r, "the estimate", r.take(location.EmergencyOrigination).Fix.Shape, estimate)
	})
}

func TestHandoverReportDoesNotWaitForAnRNCThatWasStopped(t *testing.T) {
	run(t, func(r *rig) {
		r.ue.Cell.Kind = location.UTRANCell
		r.Post(mmeadapter.EmergencyStarted{UE: r.ue})
		next(r, r.ranap)
		left := time.Now()
		r.Post(mmeadapter.EmergencyHandedOver{UE: r.ue, Target: location.Node{Kind: location.NodeMSC, Number: "12025550199"}})
		r.take(location.EmergencyOrigination)
		r.take(location.EmergencyHandover)
		equal(r, "the delay", time.Since(left), 0)
	})
}

func TestHostLocatesThroughAnRNC(t *testing.T) {
	run(t, func(r *rig) {
		r.ue.Cell.Kind = location.UTRANCell
		target := location.Identity{IMSI: identity.IMSI}
		trace := must(r.Trace(r.t.Context(), target))
		go func() {
			if control := <-r.ranap; control.Client == location.ClientValueAdded {
				r.ReceiveUTRAN(1, msc.LocationReport{Fix: location.Fix{Shape: estimate}})
			}
		}()
		answer := must(r.Locate(r.t.Context(), location.Request{Target: target, Privacy: location.Privacy{NonSession: location.PrivacyAllowed}}))
		equal(r, "the estimate", answer.Fix.Shape, estimate)
		for next(r, trace).Peer != "rnc" {
		}
		_, err := r.Locate(r.t.Context(), location.Request{Target: target, Privacy: location.Privacy{NonSession: location.PrivacyNotAllowed}})
		equal(r, "a denial", errors.Is(err, location.ErrDenied), true)
	})
}

func TestBadConfigIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(*msc.Config){
		"Number":         func(c *msc.Config) { c.Number = "+1" },
		"Hold":           func(c *msc.Config) { c.Hold = -1 },
		"at least one":   func(c *msc.Config) { c.GMLCs = nil },
		"Name":           func(c *msc.Config) { c.GMLCs[0].Name = "" },
		"PointCode":      func(c *msc.Config) { c.GMLCs[0].Address = msc.Address{Subsystem: 145} },
		"not 1 to 15":    func(c *msc.Config) { c.GMLCs[0].Address.GlobalTitle = "x" },
		"cannot be told": func(c *msc.Config) { c.GMLCs[1].Address = msc.Address{GlobalTitle: psap.GlobalTitle} },
	} {
		config := validConfig()
		spoil(&config)
		if _, err := msc.New(config, new(rig)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
