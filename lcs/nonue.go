package lcs

import (
	"context"
	"errors"

	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/sls"
)

// relayToENB passes on LPPa that concerns no UE, keeping no state
// (TS 23.271 9.3a.3).
func (s *esmlcSide) relayToENB(link *esmlc.Link, message *sls.Connectionless) {
	sender, can := s.host.(mmeadapter.NonUELPPaSender)
	switch {
	case message.Returned:
		s.engine.Count("non-ue-lppa-returned", s.servers[link.ID()].name) // an error is never bounced
	case !message.Destination.IsENB():
		s.returnUndelivered(link, message, sls.ReturnDestinationUnknown)
	case !can:
		s.returnUndelivered(link, message, sls.ReturnDestinationUnreachable)
	default:
		enb := message.Destination.ENB
		// The association, not the message, says which E-SMLC this is.
		send := func(ctx context.Context) error { return sender.SendNonUELPPa(ctx, enb, link.ID(), message.APDU) }
		s.enbLanes.Call(enb, "non-ue-lppa", send, func(err error) {
			if err != nil {
				s.returnUndelivered(link, message, returnCause(err))
			}
		})
	}
}

func returnCause(err error) sls.ReturnCause {
	switch {
	case errors.Is(err, mmeadapter.ErrUnknownENB):
		return sls.ReturnDestinationUnknown
	case errors.Is(err, hostcall.ErrLaneFull):
		return sls.ReturnCongestion
	default:
		return sls.ReturnDestinationUnreachable
	}
}

// returnUndelivered sends a message back with its ends swapped, if it asked for
// that (TS 29.171 6.2.2.2.3).
func (s *esmlcSide) returnUndelivered(link *esmlc.Link, message *sls.Connectionless, cause sls.ReturnCause) {
	s.engine.Count("non-ue-lppa-undelivered", s.servers[link.ID()].name)
	if message.ReturnOnError {
		returned := sls.Connectionless{Source: message.Destination, Destination: message.Source, APDU: message.APDU, ReturnCause: cause}
		_ = s.send(link, &returned, false)
	}
}

// relayFromENB runs in Post, so the sending, which may log or tap, goes to a lane.
func (s *esmlcSide) relayFromENB(event *mmeadapter.UplinkNonUELPPa) {
	link := s.pool.Link(event.RoutingID)
	if link == nil {
		s.engine.Count("stray-uplink", "") // TS 36.413 8.17.4
		return
	}
	message := &sls.Connectionless{
		Source: sls.NetworkElement{ENB: event.ENB}, Destination: sls.NetworkElement{ESMLC: event.RoutingID},
		APDU: append([]byte(nil), event.PDU...),
	}
	s.servers[link.ID()].uplinkLane.Call("non-ue-lppa", func(context.Context) error {
		_ = s.send(link, message, false)
		return nil
	}, func(error) {})
}
