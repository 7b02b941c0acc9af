package lcstest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/s1ap"
)

// LookUp implements mmeadapter.Host.
func (h *Host) LookUp(ctx context.Context, query mmeadapter.Query) (mmeadapter.UE, error) {
	if err := h.misbehave(ctx, MethodLookUp, &query); err != nil {
		return mmeadapter.UE{}, err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	u := h.resolve(query)
	if u == nil {
		return mmeadapter.UE{}, mmeadapter.ErrUnknownUE
	}
	return u.snapshot(), nil
}

// call does a method's work on a UE. Every method but Page needs it connected.
func (h *Host) call(ctx context.Context, method Method, handle mmeadapter.Handle, work func(*UE) error) error {
	query := mmeadapter.Query{Handle: handle}
	err := h.misbehave(ctx, method, &query)
	if err != nil {
		return err
	}
	h.change(func() {
		switch u := h.resolve(query); {
		case u == nil:
			err = mmeadapter.ErrUnknownUE
		case method != MethodPage && u.sub.State != mmeadapter.StateConnected:
			err = mmeadapter.ErrNotConnected
		default:
			err = work(u)
		}
	})
	return err
}

// Page implements mmeadapter.Host. A UE in power saving stays silent, and paging fails
// for one that is detached or suspended.
func (h *Host) Page(ctx context.Context, handle mmeadapter.Handle) error {
	return h.call(ctx, MethodPage, handle, func(u *UE) error {
		if u.sub.State == mmeadapter.StateConnected {
			h.queuePost(mmeadapter.Connected{Handle: handle})
			return nil
		}
		u.received.add(Downlink{Page: true})
		u.trace(Paging, true, nil, "Paging")
		behaviour := u.sub.Paging
		if u.paging || behaviour == PagingSilent {
			return nil
		}
		u.paging = true
		u.pagings++
		attempt := u.pagings
		h.after(u.sub.PagingDelay, func() {
			if u.paging && u.pagings == attempt {
				u.endPaging(behaviour)
			}
		})
		return nil
	})
}

func (u *UE) endPaging(behaviour PagingBehaviour) {
	u.paging = false
	switch {
	case u.sub.State == mmeadapter.StatePowerSaving:
	case u.sub.State == mmeadapter.StateIdle && behaviour == PagingAnswer:
		u.connect()
	default:
		u.announce("Paging failed", mmeadapter.PagingFailed{Handle: u.handle, AnsweredElsewhere: behaviour == PagingElsewhere})
	}
}

// SendNAS implements mmeadapter.Host. It refuses a message that a UE could not read.
func (h *Host) SendNAS(ctx context.Context, handle mmeadapter.Handle, message []byte) error {
	answer := func() error { return nil }
	err := h.call(ctx, MethodSendNAS, handle, func(u *UE) error {
		plain := bytes.Clone(message)
		u.traceNAS(true, plain)
		if u.sub.UndeliveredNAS > 0 {
			u.sub.UndeliveredNAS--
			u.announce("NAS not delivered", mmeadapter.NASNotDelivered{Handle: handle, Message: plain})
			return nil
		}
		decoded, err := nasloc.Decode(plain)
		if err != nil {
			return fmt.Errorf("lcstest: downlink NAS: %w", err)
		}
		switch m := decoded.(type) {
		case *nasloc.LPP:
			if m.Uplink {
				return errUplinkSentDown
			}
			u.received.add(Downlink{LPP: m})
			answer = u.lppAnswerer(m)
		case *nasloc.Dialogue:
			if m.Uplink {
				return errUplinkSentDown
			}
			u.received.add(Downlink{Dialogue: m})
			u.takeDialogue(m)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return answer()
}

var errUplinkSentDown = errors.New("lcstest: an uplink NAS message was sent to a UE")

// lppAnswerer returns the step that answers, to be run outside the locks.
func (u *UE) lppAnswerer(request *nasloc.LPP) func() error {
	respond, silent := u.sub.AnswerLPP, u.sub.IgnoreLPP || !u.sub.SupportsLPP
	if respond == nil {
		respond = u.host.truth(u.sub).AnswerLPP
	}
	return func() (err error) {
		if silent {
			return nil
		}
		if payload := respond(request.Payload); len(payload) > 0 {
			u.ifAttached(func() {
				err = u.uplink(&nasloc.LPP{Uplink: true, RoutingID: request.RoutingID, Payload: payload})
			})
		}
		return err
	}
}

// SendLPPa implements mmeadapter.Host.
func (h *Host) SendLPPa(ctx context.Context, handle mmeadapter.Handle, routingID uint8, pdu []byte) error {
	var ue *UE
	var s Subscriber
	pdu = bytes.Clone(pdu)
	err := h.call(ctx, MethodSendLPPa, handle, func(u *UE) error {
		ue, s = u, u.sub
		down := &s1ap.DownlinkUELPPa{MMEUEID: u.s1apID, ENBUEID: u.s1apID, RoutingID: routingID, PDU: pdu}
		if err := h.carry(u, true, down, lppsamples.LPPaLabel(pdu)); err != nil {
			return err
		}
		u.received.add(Downlink{LPPa: down})
		return nil
	})
	if err != nil || s.IgnoreLPPa {
		return err
	}
	var answer []byte
	if s.AnswerLPPa != nil {
		answer = s.AnswerLPPa(pdu)
	} else {
		answer = h.truth(s).AnswerLPPa(pdu)
	}
	if len(answer) > 0 {
		ue.ifAttached(func() { err = ue.uplinkLPPa(routingID, answer) })
	}
	return err
}

// RefreshCell implements mmeadapter.CellRefresher. During a handover the eNB cannot report.
func (h *Host) RefreshCell(ctx context.Context, handle mmeadapter.Handle) error {
	return h.call(ctx, MethodRefreshCell, handle, func(u *UE) error {
		id := u.s1apID
		u.received.add(Downlink{Refresh: true})
		err := h.carry(u, true, &s1ap.LocationReportingControl{MMEUEID: id, ENBUEID: id}, "Location Reporting Control")
		if err != nil || u.sub.IgnoreRefresh {
			return err
		}
		event := mmeadapter.CellReported{Handle: handle}
		if u.sub.InHandover {
			cause := s1ap.Cause{Group: s1ap.CauseRadioNetwork, Value: s1ap.X2HandoverTriggered}
			err = h.carry(u, false, &s1ap.LocationReportingFailure{MMEUEID: id, ENBUEID: id, Cause: cause}, "Location Report Failure")
		} else {
			u.sub.learnCell()
			event.Cell, event.TAI = u.sub.Cell, u.sub.TAI
			err = h.carry(u, false, &s1ap.LocationReport{MMEUEID: id, ENBUEID: id, Cell: event.Cell, TAI: event.TAI}, "Location Report")
		}
		if err == nil {
			h.queuePost(event)
		}
		return err
	})
}

// SendNonUELPPa implements mmeadapter.NonUELPPaSender.
func (h *Host) SendNonUELPPa(ctx context.Context, enb location.ENB, routingID uint8, pdu []byte) error {
	err := h.misbehave(ctx, MethodSendNonUELPPa, nil)
	if err != nil {
		return err
	}
	if !slices.Contains(h.config.ENBs, enb) {
		return mmeadapter.ErrUnknownENB
	}
	pdu = bytes.Clone(pdu)
	h.change(func() {
		err = h.carry(nil, true, &s1ap.DownlinkNonUELPPa{RoutingID: routingID, PDU: pdu}, lppsamples.LPPaLabel(pdu))
	})
	if err != nil {
		return err
	}
	h.nonUE.add(NonUELPPa{ENB: enb, RoutingID: routingID, PDU: pdu})
	answer := lppsamples.AnswerLPPa(pdu, location.Cell{}, location.TAI{})
	if h.config.AnswerNonUELPPa != nil {
		answer = h.config.AnswerNonUELPPa(enb, pdu)
	}
	if len(answer) == 0 {
		return nil
	}
	return h.UplinkNonUELPPa(enb, routingID, answer)
}

// NonUELPPa is LPPa that an eNB received and that concerns no UE.
type NonUELPPa struct {
	ENB       location.ENB
	RoutingID uint8
	PDU       []byte
}

// ReceivedNonUELPPa returns what the eNBs received, oldest first.
func (h *Host) ReceivedNonUELPPa() []NonUELPPa { return h.nonUE.all() }

// UplinkNonUELPPa makes an eNB send LPPa that concerns no UE.
func (h *Host) UplinkNonUELPPa(enb location.ENB, routingID uint8, pdu []byte) (err error) {
	h.change(func() {
		err = h.carry(nil, false, &s1ap.UplinkNonUELPPa{RoutingID: routingID, PDU: pdu}, lppsamples.LPPaLabel(pdu))
		if err == nil {
			h.queuePost(mmeadapter.UplinkNonUELPPa{ENB: enb, RoutingID: routingID, PDU: pdu})
		}
	})
	return err
}

// StoreCipheringKeys implements mmeadapter.CipheringKeyReceiver.
func (h *Host) StoreCipheringKeys(ctx context.Context, _ uint8, sets []location.CipheringSet) error {
	if err := h.misbehave(ctx, MethodStoreCipheringKeys, nil); err != nil {
		return err
	}
	for _, set := range sets {
		set.TAIs = bytes.Clone(set.TAIs)
		h.keys.add(set)
	}
	return nil
}

// CipheringSets returns the sets that were stored, oldest first.
func (h *Host) CipheringSets() []location.CipheringSet { return h.keys.all() }

// carry encodes and traces an S1AP message. u is nil if it concerns no UE.
func (h *Host) carry(u *UE, fromMME bool, message s1ap.Message, label string) error {
	pdu, err := s1ap.Append(nil, message)
	switch {
	case err != nil:
		return fmt.Errorf("lcstest: %s: %w", label, err)
	case u == nil:
		h.queueTrace(Trace{Interface: S1AP, FromMME: fromMME, Bytes: pdu, Label: label})
	default:
		u.trace(S1AP, fromMME, pdu, label)
	}
	return nil
}
