package lcs

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/diameter"
	"github.com/mmelcs/mmelcs/internal/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// Report implements engine.Network. It tries each route that is up, until one
// leads to the GMLC or the attempt's time has passed.
func (s *gmlcSide) Report(ctx context.Context, entry *outbox.Entry) error {
	gmlc := s.named(entry.GMLC)
	if gmlc == nil {
		return outbox.Permanent(fmt.Errorf("GMLC %q is not configured", entry.GMLC))
	}
	err := outbox.ErrUnreachable
	for _, peer := range s.routesTo(gmlc) {
		var again bool
		if again, err = s.exchange(ctx, peer, gmlc, entry); !again || ctx.Err() != nil {
			break
		}
	}
	return err
}

// Identify implements engine.Network.
func (s *gmlcSide) Identify(entry *outbox.Entry) {
	entry.SessionID, entry.EndToEnd, entry.MaybeSent = s.node.NewSessionID(), s.node.NextEndToEnd(), false
}

func (s *gmlcSide) named(host string) *GMLC { return s.behind(host, host) }

// exchange sends a report by one route, and says whether another might do better.
func (s *gmlcSide) exchange(ctx context.Context, peer string, gmlc *GMLC, entry *outbox.Entry) (tryAnother bool, err error) {
	request, err := s.encodeReport(gmlc, entry)
	if err != nil {
		return false, outbox.Permanent(err)
	}
	reply, err := s.node.Exchange(ctx, peer, request, entry.Report.Event.IsEmergency())
	if err != nil {
		entry.MaybeSent = entry.MaybeSent || !errors.Is(err, diameter.ErrNotSent)
		if errors.Is(err, diameter.ErrNoAnswer) && errors.Is(err, context.DeadlineExceeded) {
			s.silences.note(route{gmlc.Host, peer})
			s.engine.Count("report-unanswered", peer)
		}
		return true, err
	}
	message, err := slg.Decode(reply)
	answer, ok := message.(*slg.LocationReportAnswer)
	if !ok {
		entry.MaybeSent = true
		s.engine.Count("malformed-slg", peer)
		return true, errors.Join(errors.New("the answer is no Location-Report-Answer"), err)
	}
	if !answer.Code.IsSuccess() {
		s.engine.Count("report-refused", peer)
		// A relay's own error, of whatever class, is not the GMLC's verdict.
		if peer != gmlc.Host && strings.EqualFold(answer.OriginHost, peer) {
			entry.MaybeSent = false
			return true, fmt.Errorf("relay %s answered %s", peer, answer.Code)
		}
		// Nor is a protocol error from some other node, to which the relay sent the report.
		if peer != gmlc.Host && answer.Code.Number()/1000 == 3 && !strings.EqualFold(answer.OriginHost, gmlc.Host) {
			entry.MaybeSent = false
			return true, fmt.Errorf("a node behind relay %s answered %s", peer, answer.Code)
		}
	}
	return judgeAnswer(answer.Code, entry)
}

func judgeAnswer(code slg.ResultCode, entry *outbox.Entry) (tryAnother bool, err error) {
	if code.IsSuccess() {
		return false, nil
	}
	err = fmt.Errorf("the GMLC answered %s", code)
	// A UE is waiting to hear of an unknown client (TS 23.271 9.2.6, step 14).
	if code.IsPermanent() || code == slg.UnknownOrUnreachableClient && entry.Report.Event == location.MobileOriginated {
		return false, outbox.Permanent(err)
	}
	if pathFailed := code.Number() < 4000; pathFailed {
		// RFC 6733 3 forbids the T flag after an error answer.
		entry.MaybeSent = false
		return true, err
	}
	// The GMLC has dealt with this request, and would give a copy the same answer.
	entry.SessionID, entry.MaybeSent = "", false
	return false, err
}

func (s *gmlcSide) encodeReport(gmlc *GMLC, entry *outbox.Entry) ([]byte, error) {
	if entry.SessionID == "" {
		s.Identify(entry)
	}
	lrr := slg.LocationReportRequest{
		Header: slg.Header{
			EndToEnd: entry.EndToEnd, Retransmitted: entry.MaybeSent, SessionID: entry.SessionID,
			OriginHost: s.config.OriginHost, OriginRealm: s.config.OriginRealm,
			DestinationHost: gmlc.Host, DestinationRealm: s.config.realmOr(gmlc.Realm),
		},
		Report: entry.Report, AgeMinutes: entry.Report.Fix.AgeMinutes(time.Now()),
	}
	encoded, err := gmlc.encode(nil, &lrr)
	if err != nil && !lrr.Report.Node.IsZero() {
		// That the UE has left matters more than where to.
		s.noisy.Warn().Err(err).Msg("a report goes without its target node")
		lrr.Report.Node = location.Node{}
		return gmlc.encode(nil, &lrr)
	}
	return encoded, err
}
