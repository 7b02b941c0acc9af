// Package lab holds what the commands of lcslab share: the lab's configuration,
// its captures, and careful reading and writing of lines.
package lab

import (
	"context"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// Config returns the lab MME's identity and its one GMLC, with no addresses.
func Config() lcs.Config {
	return lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm,
		GMLCs: []lcs.GMLC{{Host: lcstest.LabGMLC, ClientTypes: []location.ClientType{
			location.ClientEmergency, location.ClientValueAdded, location.ClientOperator, location.ClientLawfulIntercept,
		}}},
	}
}

// Subscribers returns the lab's nine subscribers and its handset without a SIM.
func Subscribers() []lcstest.Subscriber {
	return append(lcstest.LabSubscribers(), lcstest.HandsetWithoutSIM())
}

// Await polls until ready is true or ctx ends, and reports which. It is for a
// module's Status, whose changes are not announced.
func Await(ctx context.Context, ready func() bool) bool {
	tick := time.NewTicker(2 * time.Millisecond)
	defer tick.Stop()
	for !ready() {
		select {
		case <-tick.C:
		case <-ctx.Done():
			return false
		}
	}
	return true
}
