// Command s1ap is an MME that takes its location messages from package s1ap. It asks
// the eNB for a UE's cell and relays LPPa, printing each PDU. The part to copy is s1.go.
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
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/s1ap"
	"github.com/mmelcs/mmelcs/sls"
)

func main() {
	if err := toy.Run(os.Stdout, run); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, lab toy.Lab) (err error) {
	host := newMME()
	config := lab.Config()
	config.RefreshCell = true
	module, err := lcs.New(config, host)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, module.Close(ctx)) }()
	host.Post = module.Post // before the first UE attaches
	if err := lab.Prepare(ctx, module, sls.LPPa); err != nil {
		return err
	}

	subscriber := lcstest.NewSubscriber(1).UE
	host.Attach(subscriber)
	return lab.Locate(ctx, host.MME, subscriber.Identity.IMSI, func(d toy.Downlink) error {
		return playENB(lab.Out, host, d.S1AP, subscriber.TAI)
	})
}

// playENB has moved the UE to its other cell, unseen by the MME.
func playENB(out io.Writer, host *mme, pdu []byte, tai location.TAI) error {
	message, err := s1ap.Decode(pdu)
	if err != nil {
		return err
	}
	var reply s1ap.Message
	switch down := message.(type) {
	case *s1ap.LocationReportingControl:
		reply = &s1ap.LocationReport{MMEUEID: down.MMEUEID, ENBUEID: down.ENBUEID, Cell: lcstest.LabCell(0x0019B02), TAI: tai}
	case *s1ap.DownlinkUELPPa:
		reply = &s1ap.UplinkUELPPa{MMEUEID: down.MMEUEID, ENBUEID: down.ENBUEID, RoutingID: down.RoutingID, PDU: []byte("measured")}
	default:
		return fmt.Errorf("the eNB got %T", message)
	}
	answer, err := s1ap.Append(nil, reply)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "MME: %T %x\neNB: %T %x\n", message, pdu, reply, answer)
	return host.fromENB(answer)
}
