package adaptertest_test

import (
	"fmt"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

// A small fixture, around an MME that calls every release "other". In a test, give
// the same function to adaptertest.Require.
func ExampleCheck() {
	report := adaptertest.Check(func(probe *adaptertest.Probe) (adaptertest.Fixture, error) {
		mme := lcstest.NewHost(lcstest.HostConfig{})
		mme.PostTo(probe.Post)
		return adaptertest.Fixture{
			Host:  mme,
			Close: func() { mme.Close() },
			Attach: func(s adaptertest.Subscriber) (mmeadapter.Handle, error) {
				ue := mmeadapter.UE{Identity: s.Identity, Cell: s.Cell, TAI: s.TAI, State: mmeadapter.StateConnected}
				return mme.Add(lcstest.Subscriber{UE: ue}).Handle(), nil
			},
			Release: func(s adaptertest.Subscriber, _ mmeadapter.ReleaseCause) error {
				mme.Find(string(s.Identity.IMSI)).Release(mmeadapter.ReleaseOther)
				return nil
			},
		}, nil
	})
	fmt.Println("passed", report.Passed)
	fmt.Println("broken", report.Violations)
	fmt.Println("skipped", report.Skipped[len(report.Skipped)-2])
	// Output:
	// passed [look-up unknown-ue valid-snapshot]
	// broken [release: a release with cause "inactivity" was posted with cause "other"]
	// skipped deadline: the fixture has no Stall
}
