package slg_test

import (
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

func TestPriorityFollowsTheSessionID(t *testing.T) {
	drmp := func(priority uint32) []byte { return attr(301, 0, 0, u32(priority)) }
	urgent := report(location.Report{Event: location.EmergencyOrigination})
	urgent.Priority = location.Some[uint8](0)
	idle := answer(slg.Success, location.Answer{Result: location.Success})
	idle.Priority = location.Some[uint8](15)
	for _, c := range []vector{
		{"a report", urgent, message(0xc0, locationReport, session, drmp(0), noState, origin, destination, origination, imeiAVP)},
		{"an answer", idle, message(0x40, provideLocation, session, drmp(15), success, noState, origin)},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantEncoding(t, c.msg, c.wire)
			wantDecoding(t, c.wire, c.msg)
		})
	}
	urgent.Priority.Value = 16
	if _, err := slg.Append(nil, urgent); err == nil || !strings.Contains(err.Error(), "DRMP") {
		t.Errorf("priority 16 gave %v, want an error that names DRMP", err)
	}
}
