package lcs_test

import (
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// recordBook collects a module's records.
type recordBook chan location.Record

func (b recordBook) keep(c *lcs.Config) { c.OnRecord = func(r location.Record) { b <- r } }

// only takes the one record that has been made since the last call.
func (b recordBook) only(l *lab) location.Record {
	l.Helper()
	if letPass(time.Minute); len(b) != 1 {
		l.Fatalf("%d records, want 1", len(b))
	}
	return <-b
}

func TestEachRequestLeavesOneRecord(t *testing.T) {
	book := make(recordBook, 16)
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(planFor(circleFix(10, 20), 3*time.Second))
		for _, c := range []struct {
			n       int
			client  location.ClientType
			kind    location.Type
			want    location.Result
			located bool
		}{
			{1, location.ClientValueAdded, location.Current, location.Success, true},
			{1, location.ClientEmergency, location.CurrentOrLastKnown, location.Success, true},
			{1, location.ClientValueAdded, location.NotificationOnly, location.Success, false},
			{1, location.ClientOperator, location.Current, location.UnauthorizedNetwork, false},
			{3, location.ClientValueAdded, location.Current, location.Unreachable, false},
			{5, location.ClientValueAdded, location.Current, location.Denied, false},
			{7, location.ClientValueAdded, location.Current, location.Detached, false},
			{99, location.ClientValueAdded, location.Current, location.UnknownUE, false},
		} {
			request := requestOfType(c.n, c.client, c.kind)
			request.Privacy.NonSession = location.PrivacyVerifyRefuseOnSilence
			start := time.Now()
			l.locate(request, c.want)
			end := time.Now()
			r := book.only(l)
			if r.Procedure != location.Terminating || r.UE.IMSI != request.Target.IMSI || r.GMLC != lcstest.LabGMLC ||
				r.Client.Type != c.client || r.Client.Name.Text != request.Client.Name.Text || r.Type != c.kind ||
				r.Result != c.want || r.Located != c.located || !r.Started.Equal(start) || !r.Ended.Equal(end) {
				l.Errorf("%+v left %+v", c, r)
			}
		}
	}, book.keep, func(c *lcs.Config) {
		c.GMLCs[0].ClientTypes = []location.ClientType{location.ClientEmergency, location.ClientValueAdded}
	})
}

func TestEmergencyCallLeavesOneRecordAtItsEnd(t *testing.T) {
	for name, end := range map[string]func(*lcstest.UE){
		"release":  (*lcstest.UE).HangUp,
		"detach":   (*lcstest.UE).Detach,
		"handover": func(ue *lcstest.UE) { ue.HandOverEmergency(targetMME()) },
	} {
		t.Run(name, func(t *testing.T) {
			book := make(recordBook, 16)
			inLab(t, func(l *lab) {
				l.esmlc.SetPlan(planFor(circleFix(10, 20), 3*time.Second))
				ue := l.callFromOne()
				letPass(time.Minute)
				end(ue)
				r := book.only(l)
				if r.Procedure != location.EmergencyCall || r.UE != lcstest.NewSubscriber(1).Identity || r.GMLC != lcstest.LabGMLC ||
					r.Result != location.Success || !r.Located || r.Settled.Sub(r.Started) != 3*time.Second || r.Ended.Sub(r.Settled) != time.Minute {
					l.Errorf("record %+v", r)
				}
			}, book.keep)
		})
	}
}

func TestLawfulInterceptIsRecordedOnlyOnRequest(t *testing.T) {
	for asked, want := range map[bool]int{false: 0, true: 3} {
		book := make(recordBook, 16)
		inLab(t, func(l *lab) {
			for n, result := range map[int]location.Result{1: location.Success, 7: location.Detached, 99: location.UnknownUE} {
				l.locate(requestFor(n, location.ClientLawfulIntercept), result)
			}
			if l.atRest(0); len(book) != want {
				l.Errorf("RecordLawfulIntercept = %t: %d records, want %d", asked, len(book), want)
			}
		}, book.keep, func(c *lcs.Config) { c.RecordLawfulIntercept = asked })
	}
}

func TestRecordNeverNamesAClaimedIMSI(t *testing.T) {
	var records []location.Record
	inLab(t, func(l *lab) {
		ue := l.host.UE(1)
		ue.Update(func(s *lcstest.Subscriber) { s.Unauthenticated = true })
		l.originate(location.MORequest{})
		letPass(0)
		wantEqual(l, "the UE", records[0].UE, location.Identity{IMEI: ue.Subscriber().Identity.IMEI})
	}, func(c *lcs.Config) { c.OnRecord = func(r location.Record) { records = append(records, r) } })
}
