package lcs_test

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// desk is a host that takes emergency reports. Make it inside the lab.
type desk struct {
	taken chan location.Report
	// first, if set, runs before a report is taken, and may refuse it.
	first func() error
}

func (d *desk) configure(c *lcs.Config) {
	d.taken = make(chan location.Report, 100)
	c.OnEmergencyReport = func(_ context.Context, report location.Report) (err error) {
		if d.first != nil {
			err = d.first()
		}
		if err == nil {
			d.taken <- report
		}
		return err
	}
}

func (d *desk) wantEvents(l *lab, want ...location.ReportEvent) (reports []location.Report) {
	l.Helper()
	time.Sleep(5 * time.Minute)
	var got []location.ReportEvent
	for len(d.taken) > 0 {
		report := <-d.taken
		reports, got = append(reports, report), append(got, report.Event)
	}
	if !slices.Equal(got, want) {
		l.Fatalf("the host took %v, want %v", got, want)
	}
	return reports
}

func (l *lab) wholeCall() {
	l.firstUE().StartEmergency()
	time.Sleep(10 * time.Second)
	l.firstUE().HangUp()
	synctest.Wait()
}

func TestHostAloneGetsTheWholeCallInOrder(t *testing.T) {
	var attempts atomic.Int32
	d := desk{first: func() error {
		switch attempts.Add(1) {
		case 1:
			panic("a fault of the host")
		case 2, 3, 5:
			return errors.New("not now")
		}
		return nil
	}}
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(lcstest.Plan{Delay: 5 * time.Second})
		l.wholeCall()
		reports := d.wantEvents(l, location.EmergencyOrigination, location.EmergencyOrigination, location.EmergencyRelease)
		wantEqual(l, "the late fix is missing", reports[1].Fix.Shape.IsZero(), false)
		l.atRest(0)
	}, withoutDiameter, d.configure, func(c *lcs.Config) { c.Emergency.ReportWithin = time.Second })
}

func TestStuckHostNeitherDelaysNorEvictsTheGMLCsReports(t *testing.T) {
	var d desk
	inLab(t, func(l *lab) {
		freed := make(chan struct{})
		var calls atomic.Int32
		d.first = func() error {
			calls.Add(1)
			<-freed
			return nil
		}
		l.wholeCall()
		wantEqual(l, "reports at the GMLC", len(l.gmlc.Reports()), 2)
		time.Sleep(time.Minute)
		wantEqual(l, "calls in the host", calls.Load(), 1)
		close(freed)
		// The call that overran counts for nothing, so its report comes again.
		d.wantEvents(l, location.EmergencyOrigination, location.EmergencyOrigination, location.EmergencyRelease)
		l.atRest(2)
	}, d.configure, func(c *lcs.Config) { c.Limits.Reports = 2 })
}

func TestLostGMLCDoesNotDelayTheHost(t *testing.T) {
	var d desk
	inLab(t, func(l *lab) {
		_ = l.gmlc.Close()
		l.wholeCall()
		wantEqual(l, "reports at the host", len(d.taken), 2)
	}, d.configure, func(c *lcs.Config) { c.Limits.Reports = 2 })
}

func TestHostMayLocateTheCallerFromItsReport(t *testing.T) {
	var d desk
	inLab(t, func(l *lab) {
		d.first = func() error {
			_, err := l.module.Locate(context.Background(), requestFor(1, location.ClientEmergency))
			return err
		}
		l.firstUE().StartEmergency()
		d.wantEvents(l, location.EmergencyOrigination)
	}, withoutDiameter, d.configure)
}

func TestHostsReportsSurviveACrash(t *testing.T) {
	refusing, d := desk{first: func() error { return errors.New("not now") }}, desk{}
	inDurableLab(t, func(l *durableLab) {
		l.crash(0, refusing.configure)
		l.wholeCall()
		wantEqual(l.lab, "reports at the GMLC", len(l.gmlc.Reports()), 2)
		l.crash(time.Minute, d.configure)
		d.wantEvents(l.lab, location.EmergencyOrigination, location.EmergencyRelease)
		l.endsEmpty(0)
	})
}

func TestStoredReportsWaitForSomebodyToTakeThem(t *testing.T) {
	refusing := desk{first: func() error { return errors.New("not now") }}
	inDurableLab(t, func(l *durableLab) {
		l.crash(0, withoutDiameter, refusing.configure)
		l.wholeCall()
		l.crash(time.Minute, withoutDiameter)
		wantEqual(l.lab, "stored entries", len(l.store.copy().entries), 2)
		l.crash(time.Minute)
		l.report(location.EmergencyOrigination)
		l.report(location.EmergencyRelease)
		l.endsEmpty(2)
	})
}

func TestHostsStoredCopyNeverReachesTheGMLC(t *testing.T) {
	refusing := desk{first: func() error { return errors.New("not now") }}
	inDurableLab(t, func(l *durableLab) {
		l.crash(0, refusing.configure)
		l.wholeCall()
		l.crash(time.Minute)
		l.endsEmpty(0)
		wantEqual(l.lab, "failures", len(l.failed), 2)
	})
}

func TestCallThatNobodyTakesIsAFailure(t *testing.T) {
	inDurableLab(t, func(l *durableLab) {
		l.crash(0, withoutDiameter)
		l.wholeCall()
		l.endsEmpty(0)
		wantEqual(l.lab, "failures", len(l.failed), 2)
	})
}
