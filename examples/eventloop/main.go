// Command eventloop is an MME in which one goroutine owns all state. A GMLC asks for
// an idle UE, which is paged and located. The part to copy is adapter.go.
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
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/slg"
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
	esmlc.SetPlan(lcstest.Plan{Steps: []lcstest.Step{{Payload: sls.LPP, APDU: []byte("measure")}}})

	host := newMME()
	go host.loop(ctx) // ends after module.Close, which may still call the host
	module, err := lcs.New(lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm,
		ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{esmlc.URL()}}},
		GMLCs: []lcs.GMLC{{
			Host: lcstest.LabGMLC, URLs: []string{gmlc.URL()},
			ClientTypes: []location.ClientType{location.ClientEmergency, location.ClientValueAdded},
		}},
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

	subscriber := lcstest.NewSubscriber(1).UE
	if err := host.release(host.attach(subscriber), mmeadapter.ReleaseInactivity); err != nil {
		return err
	}
	located := make(chan error, 1)
	var answer *slg.ProvideLocationAnswer
	go func() {
		var err error
		answer, err = gmlc.Locate(ctx, location.Request{
			Target: location.Identity{IMSI: subscriber.Identity.IMSI},
			Client: location.Client{Type: location.ClientValueAdded, Name: location.Name{Text: "Taxi"}},
		})
		located <- err
	}()
	for {
		select {
		case d := <-host.toENB:
			if err := playUE(out, host, d); err != nil {
				return err
			}
		case err := <-located:
			if err == nil {
				fmt.Fprintf(out, "GMLC: %v in cell %v, %v\n", answer.Answer.Result, answer.Answer.Cell, answer.Answer.Fix.Shape)
			}
			return err
		}
	}
}

// playUE answers a page from a new cell, and then LPP. The MME never reads LPP, so
// any octets do.
func playUE(out io.Writer, host *mme, d downlink) error {
	if d.page {
		fmt.Fprintln(out, "UE: paged")
		return host.serviceRequest(d.to, lcstest.LabCell(0x0019B02))
	}
	message, err := nasloc.Decode(d.nas)
	if err != nil {
		return err
	}
	lpp, isLPP := message.(*nasloc.LPP)
	if !isLPP {
		return fmt.Errorf("the UE got %T, not LPP", message)
	}
	fmt.Fprintf(out, "UE: LPP %q with NAS COUNT %d\n", lpp.Payload, d.nasCount)
	reply, err := nasloc.Append(nil, &nasloc.LPP{Uplink: true, RoutingID: lpp.RoutingID, Payload: []byte("measured")})
	if err != nil {
		return err
	}
	return host.uplinkNAS(d.to, reply)
}
