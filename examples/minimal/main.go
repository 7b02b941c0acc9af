// Command minimal is an MME with one lock. A subscriber makes an emergency call, is
// located, and hangs up. The part to copy is adapter.go, with the posts in mme.go.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/sls"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()

	// The simulated peers listen on loopback.
	gmlc, err := lcstest.NewGMLC(lcstest.GMLCConfig{})
	if err != nil {
		return err
	}
	defer gmlc.Close()
	esmlc, err := lcstest.NewESMLC(lcstest.ESMLCConfig{StepTimeout: 10 * time.Second})
	if err != nil {
		return err
	}
	defer esmlc.Close()
	esmlc.SetPlan(lcstest.Plan{Steps: []lcstest.Step{{Payload: sls.LPPa, APDU: []byte("measure")}}})

	host := newMME()
	module, err := lcs.New(lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm,
		ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{esmlc.URL()}}},
		GMLCs:  []lcs.GMLC{{Host: lcstest.LabGMLC, URLs: []string{gmlc.URL()}}},
		// The GMLC hears of a call within 2 s, however long its fix takes.
		Emergency: fsm.Emergency{ReportWithin: 2 * time.Second},
	}, host)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, module.Close(ctx)) }()
	host.post = module.Post // before the first UE attaches

	// A real MME need not wait. This makes every run print the same.
	if err := module.WaitConnected(ctx); err != nil {
		return err
	}
	if err := gmlc.WaitConnected(ctx); err != nil {
		return err
	}
	return emergencyCall(ctx, out, host, gmlc)
}

// emergencyCall plays the UE and its eNB. The MME never reads LPPa, so any octets do.
func emergencyCall(ctx context.Context, out io.Writer, host *mme, gmlc *lcstest.GMLC) error {
	ue := host.attach(lcstest.NewSubscriber(1).UE)
	if err := host.emergencyPDNUp(ue); err != nil {
		return err
	}
	select {
	case d := <-host.toENB:
		fmt.Fprintf(out, "eNB: LPPa %q from E-SMLC %d\n", d.lppa, d.routingID)
		if err := host.uplinkLPPa(ue, d.routingID, []byte("measured")); err != nil {
			return err
		}
	case <-ctx.Done():
		return ctx.Err()
	}
	origination, err := gmlc.NextReport(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "GMLC: %v, %v\n", origination.Report.Event, origination.Report.Fix.Shape)

	if err := host.emergencyPDNDown(ue); err != nil {
		return err
	}
	release, err := gmlc.NextReport(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "GMLC: %v\n", release.Report.Event)
	return nil
}
