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

	"github.com/mmelcs/mmelcs/examples/internal/toy"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/sls"
)

func main() {
	if err := toy.Run(os.Stdout, run); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, lab toy.Lab) (err error) {
	host := newMME()
	go host.loop(ctx) // ends after module.Close, which may still call the host
	module, err := lcs.New(lab.Config(), host)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, module.Close(ctx)) }()
	host.Post = module.Post // before the first UE attaches
	if err := lab.Prepare(ctx, module, sls.LPP); err != nil {
		return err
	}

	subscriber := lcstest.NewSubscriber(1).UE
	if err := host.Release(host.Attach(subscriber), mmeadapter.ReleaseInactivity); err != nil {
		return err
	}
	return lab.Locate(ctx, host.MME, subscriber.Identity.IMSI, func(d toy.Downlink) error { return playUE(lab.Out, host, d) })
}

// playUE answers a page from a new cell, and then LPP.
func playUE(out io.Writer, host *mme, d toy.Downlink) error {
	if d.Page {
		fmt.Fprintln(out, "UE: paged")
		return host.ServiceRequest(d.To, lcstest.LabCell(0x0019B02))
	}
	message, err := nasloc.Decode(d.NAS)
	if err != nil {
		return err
	}
	lpp, isLPP := message.(*nasloc.LPP)
	if !isLPP {
		return fmt.Errorf("the UE got %T, not LPP", message)
	}
	fmt.Fprintf(out, "UE: LPP %q with NAS COUNT %d\n", lpp.Payload, d.NASCount)
	reply, err := nasloc.Append(nil, &nasloc.LPP{Uplink: true, RoutingID: lpp.RoutingID, Payload: []byte("measured")})
	if err != nil {
		return err
	}
	return host.UplinkNAS(d.To, reply)
}
