// Command minimal is an MME with one lock. A subscriber makes an emergency call, is
// located, and hangs up. The part to copy is adapter.go, with the posts in
// ../internal/toy/procedures.go.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/mmelcs/mmelcs/examples/internal/toy"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/sls"
)

func main() {
	if err := toy.Run(os.Stdout, run); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, lab toy.Lab) (err error) {
	host := newMME()
	module, err := lcs.New(lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm,
		ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{lab.ESMLC.URL()}}},
		GMLCs:  []lcs.GMLC{{Host: lcstest.LabGMLC, URLs: []string{lab.GMLC.URL()}}},
		// The GMLC hears of a call within 2 s, however long its fix takes.
		Emergency: lcs.Emergency{ReportWithin: 2 * time.Second},
	}, host)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, module.Close(ctx)) }()
	host.Post = module.Post // before the first UE attaches
	if err := lab.Prepare(ctx, module, sls.LPPa); err != nil {
		return err
	}
	return emergencyCall(ctx, lab.Out, host, lab.GMLC)
}

// emergencyCall plays the UE and its eNB.
func emergencyCall(ctx context.Context, out io.Writer, host *mme, gmlc *lcstest.GMLC) error {
	ue := host.Attach(lcstest.NewSubscriber(1).UE)
	if err := host.EmergencyPDNUp(ue); err != nil {
		return err
	}
	select {
	case d := <-host.ToENB:
		fmt.Fprintf(out, "eNB: LPPa %q from E-SMLC %d\n", d.LPPa, d.RoutingID)
		if err := host.UplinkLPPa(ue, d.RoutingID, []byte("measured")); err != nil {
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

	if err := host.EmergencyPDNDown(ue); err != nil {
		return err
	}
	release, err := gmlc.NextReport(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "GMLC: %v\n", release.Report.Event)
	return nil
}
