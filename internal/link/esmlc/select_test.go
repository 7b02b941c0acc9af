package esmlc_test

import (
	"maps"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/location"
)

const (
	commercial = location.ClientValueAdded
	emergency  = location.ClientEmergency
)

func area(tac uint32) location.TAI {
	return location.TAI{PLMN: location.PLMN{MCC: "001", MNC: "01"}, TAC: tac}
}

// shares counts selections by server; server 0 stands for none.
type shares map[uint8]int

func (l *lab) expect(t *testing.T, tac uint32, client location.ClientType, avoid *esmlc.Link, wanted shares) {
	t.Helper()
	got := shares{}
	for range 12 {
		if link := l.SelectExcept(area(tac), client, avoid, noLink); link != nil {
			got[link.ID()]++
		} else {
			got[0]++
		}
	}
	if !maps.Equal(got, wanted) {
		t.Errorf("selected %v, want %v", got, wanted)
	}
}

func TestSelectByAreaClientAndWeight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := start(t, esmlc.Config{Servers: []esmlc.Server{
			{ID: 1, Weight: 3},
			{ID: 2},
			{ID: 3, TrackingAreas: []location.TAI{area(3)}},
			{ID: 4, TrackingAreas: []location.TAI{area(4)}, ClientTypes: []location.ClientType{emergency}},
		}})
		l.expect(t, 9, commercial, nil, shares{1: 9, 2: 3})
		l.expect(t, 3, commercial, nil, shares{3: 12})
		l.expect(t, 4, commercial, nil, shares{1: 9, 2: 3})
		l.expect(t, 4, emergency, nil, shares{4: 12})
		l.expect(t, 3, emergency, l.Link(3), shares{1: 9, 2: 3})
		if n := testing.AllocsPerRun(100, func() { l.SelectExcept(area(9), commercial, nil, noLink) }); n != 0 {
			t.Errorf("SelectExcept allocates %v times", n)
		}

		l.stop(1)
		l.expect(t, 9, commercial, l.Link(2), shares{2: 12})
		l.stop(2)
		l.expect(t, 9, commercial, nil, shares{0: 12})
		l.expect(t, 9, emergency, nil, shares{3: 6, 4: 6})
		want(t, l.Close(t.Context()), nil)
		l.expect(t, 9, emergency, nil, shares{0: 12})
	})
}

func TestAvoidOutlivesItsLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := start(t, esmlc.Config{Servers: []esmlc.Server{{ID: 1}, {ID: 2}}})
		lost := l.Link(1)
		l.network.Cut(url(1))
		time.Sleep(time.Second)
		l.expect(t, 1, emergency, nil, shares{1: 6, 2: 6})
		l.expect(t, 1, emergency, lost, shares{2: 12})
	})
}

func TestARunOfTimeoutsSetsAServerBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := start(t, esmlc.Config{Servers: []esmlc.Server{{ID: 1, TrackingAreas: []location.TAI{area(1)}}, {ID: 2}}})
		link := l.Link(1)
		link.TimedOut()
		link.TimedOut()
		link.Answered()
		link.TimedOut()
		link.TimedOut()
		l.expect(t, 1, commercial, nil, shares{1: 12})
		link.TimedOut()
		l.expect(t, 1, commercial, nil, shares{2: 12})
		if l.Status()[0].Healthy {
			t.Error("Status calls it healthy")
		}
		time.Sleep(30 * time.Second)
		l.expect(t, 1, commercial, nil, shares{1: 12})
		link.TimedOut()
		l.expect(t, 1, commercial, nil, shares{2: 12})
		l.stop(2)
		l.expect(t, 1, commercial, nil, shares{1: 12})
	})
}

func noLink(*esmlc.Link) bool { return false }
