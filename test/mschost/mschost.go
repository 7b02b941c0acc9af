// Package mschost makes an MSC of the simulated MME, for tests and the demo.
package mschost

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/mmelcs/mmelcs/internal/sim/circuit"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/msc"
	"github.com/mmelcs/mmelcs/nasloc"
)

// MSC has a radio network and one GMLC. It reaches the UEs of its Host by putting the EPS
// transport around each TS 24.080 message.
type MSC struct {
	*lcstest.Host
	RAN  *circuit.RAN
	GMLC *circuit.GMLC

	module *msc.Module
	// setups holds what Call does with a UE's EmergencyStarted.
	mu     sync.Mutex
	setups map[mmeadapter.Handle]func(mmeadapter.Event)
}

// Config returns the configuration of the lab's MSC, whose GMLC may use any client type.
func Config() msc.Config {
	return msc.Config{Number: circuit.LabMSC, GMLCs: []msc.GMLC{{
		Name: lcstest.LabGMLC, Address: gmlcAddress(),
		ClientTypes: []location.ClientType{
			location.ClientEmergency, location.ClientValueAdded, location.ClientOperator, location.ClientLawfulIntercept,
		},
	}}}
}

func gmlcAddress() msc.Address {
	return msc.Address{GlobalTitle: string(circuit.LabGMLC), Subsystem: 145}
}

// InCell returns a subscriber of package lcstest as an MSC knows it.
func InCell(s lcstest.Subscriber, cell location.Cell) lcstest.Subscriber {
	s.Cell, s.ActualCell, s.TAI, s.SupportsLPP = cell, location.Cell{}, location.TAI{PLMN: cell.PLMN, TAC: uint32(cell.LAC)}, false
	return s
}

// Start returns a module that has h as its host. Call it once.
func (h *MSC) Start(config msc.Config) (module *msc.Module, err error) {
	if h.module, err = msc.New(config, h); err != nil {
		return nil, err
	}
	h.setups = map[mmeadapter.Handle]func(mmeadapter.Event){}
	h.GMLC.SendTo(func(message []byte) { h.module.ReceiveTCAP(gmlcAddress(), message) })
	h.PostTo(h.post)
	return h.module, nil
}

// Call is ue.StartEmergency with a setup. The channel is that of Module.PostCall.
func (h *MSC) Call(ue *lcstest.UE, setup msc.Setup) (routed <-chan location.Routing) {
	h.mu.Lock()
	h.setups[ue.Handle()] = func(event mmeadapter.Event) { routed = h.module.PostCall(event, setup) }
	h.mu.Unlock()
	ue.StartEmergency()
	return routed
}

func (h *MSC) post(event mmeadapter.Event) {
	post := h.module.Post
	switch e := event.(type) {
	case mmeadapter.UplinkNAS:
		if message, err := DTAP(e.Message); err == nil { // An MSC has no use for any other.
			h.module.ReceiveDTAP(e.Handle, message)
		}
		return
	case mmeadapter.EmergencyStarted:
		h.mu.Lock()
		if withSetup := h.setups[e.UE.Handle]; withSetup != nil {
			post = withSetup
		}
		delete(h.setups, e.UE.Handle)
		h.mu.Unlock()
	case mmeadapter.Released:
		if e.Cause != mmeadapter.ReleaseHandover {
			h.RAN.Release(e.Handle)
		}
	case mmeadapter.Gone:
		h.RAN.Release(e.Handle)
	}
	post(event)
}

// DTAP returns the TS 24.080 message within a simulated UE's NAS message.
func DTAP(nas []byte) ([]byte, error) {
	message, err := nasloc.Decode(nas)
	if dialogue, ok := message.(*nasloc.Dialogue); ok && err == nil {
		return nasloc.AppendDialogue(nil, dialogue)
	}
	return nil, errors.Join(errors.New("mschost: not a TS 24.080 message"), err)
}

// SendDTAP implements msc.Host.
func (h *MSC) SendDTAP(ctx context.Context, ue mmeadapter.Handle, message []byte) error {
	dialogue, err := nasloc.DecodeDialogue(message, false)
	if err != nil {
		return err
	}
	nas, err := nasloc.Append(nil, dialogue)
	if err != nil {
		return err
	}
	return h.SendNAS(ctx, ue, nas)
}

// SendBSSMAP implements msc.Host.
func (h *MSC) SendBSSMAP(ctx context.Context, handle mmeadapter.Handle, message []byte) error {
	ue, err := h.connected(ctx, handle)
	if err != nil {
		return err
	}
	return h.RAN.ReceiveBSSMAP(ue, message, func(reply []byte) { h.module.ReceiveBSSMAP(handle, reply) })
}

// ControlLocation implements msc.UTRANHost.
func (h *MSC) ControlLocation(ctx context.Context, handle mmeadapter.Handle, control msc.LocationControl) error {
	ue, err := h.connected(ctx, handle)
	switch {
	case err != nil:
	case control.Stop:
		h.RAN.Abort(handle)
	default:
		h.RAN.Locate(ue, control.Client, func(fix location.Fix) { h.module.ReceiveUTRAN(handle, msc.LocationReport{Fix: fix}) })
	}
	return err
}

func (h *MSC) connected(ctx context.Context, handle mmeadapter.Handle) (mmeadapter.UE, error) {
	ue, err := h.LookUp(ctx, mmeadapter.Query{Handle: handle})
	if err == nil && ue.State != mmeadapter.StateConnected {
		err = mmeadapter.ErrNotConnected
	}
	return ue, err
}

// SendTCAP implements msc.Host.
func (h *MSC) SendTCAP(_ context.Context, to msc.Address, message []byte) error {
	if to != gmlcAddress() {
		return fmt.Errorf("mschost: no route to %v", to)
	}
	h.GMLC.Receive(message)
	return nil
}
