package lcstest_test

import (
	"reflect"
	"testing"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
)

func TestUndeliveredNASGoesBackAndNotToTheUE(t *testing.T) {
	host := lcstest.NewHost(lcstest.HostConfig{})
	defer host.Close()
	var events []mmeadapter.Event
	host.PostTo(func(event mmeadapter.Event) { events = append(events, event) })
	ue := host.Add(lcstest.Subscriber{UE: mmeadapter.UE{State: mmeadapter.StateConnected}, UndeliveredNAS: 1})
	message, err := nasloc.Append(nil, &nasloc.LPP{RoutingID: []byte{0, 0, 0, 1}, Payload: []byte("measure")})
	if err != nil {
		t.Fatal(err)
	}
	for want := range 2 {
		if err := host.SendNAS(t.Context(), ue.Handle(), message); err != nil || len(ue.Received().LPP) != want {
			t.Fatalf("the UE has %d messages, with the error %v; want %d", len(ue.Received().LPP), err, want)
		}
	}
	if want := []mmeadapter.Event{mmeadapter.NASNotDelivered{Handle: ue.Handle(), Message: message}}; !reflect.DeepEqual(events, want) {
		t.Errorf("posted %+v, want %+v", events, want)
	}
}
