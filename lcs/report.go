package lcs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/engine/reporting"
	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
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
	if s.node == nil {
		return // Report refuses it
	}
	entry.SessionID, entry.EndToEnd, entry.MaybeSent = s.node.NewSessionID(), s.node.NextEndToEnd(), false
}

// named finds a GMLC that reports may go to.
func (s *gmlcSide) named(host string) *GMLC {
	p := s.peers.Load()
	return cmp.Or(findGMLC(p.gmlcs, host), findGMLC(p.removed, host))
}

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
			s.health.Note(gmlc.route(peer), err)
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
		// An error of whatever class from a relay, near or far, is not the GMLC's verdict.
		if peer != gmlc.Host && !strings.EqualFold(answer.OriginHost, gmlc.Host) {
			entry.MaybeSent = false
			return true, fmt.Errorf("relay %s, or a node behind it, answered %s", peer, answer.Code)
		}
	}
	return judgeAnswer(answer.Code, entry)
}

// judgeAnswer says what the GMLC's own result means to a report (TS 29.172 7.5).
func judgeAnswer(code slg.ResultCode, entry *outbox.Entry) (tryAnother bool, err error) {
	if code.IsSuccess() {
		return false, nil
	}
	err = fmt.Errorf("the GMLC answered %s", code)
	entry.MaybeSent = false // RFC 6733 3 forbids the T flag after an error answer
	if pathFailed := code.IsTransient() && code.Number() < 4000; pathFailed {
		return true, err
	}
	unreadable := slices.Contains(contentRefusals, code)
	// A UE is waiting to hear of an unknown client (TS 23.271 9.2.6, step 14).
	if code.IsPermanent() && !unreadable || isVerdictForNow(code) && entry.Report.Event == location.MobileOriginated {
		return false, outbox.Permanent(err)
	}
	// The GMLC has dealt with this request, and would give a copy the same answer.
	entry.SessionID = ""
	switch {
	case unreadable && priorityOf(entry).Set:
		// A GMLC before Release 18 should ignore DRMP, but no call may depend on that.
		entry.NoPriority = true
		return false, outbox.ErrRewritten
	case unreadable:
		return false, reporting.Unreadable(err)
	case isVerdictForNow(code):
		return false, outbox.Declined(err)
	default:
		return false, err
	}
}

// contentRefusals are the results that a plainer report may escape (RFC 6733 7.1.5).
var contentRefusals = []slg.ResultCode{slg.AVPUnsupported, slg.InvalidAVPValue, slg.AVPNotAllowed, slg.UnableToComply, slg.InvalidAVPLength}

// isVerdictForNow is true of a transient result about the report, such as 4226. The
// three of RFC 6733 7.1.4 are about the node, which has then taken nothing in.
func isVerdictForNow(code slg.ResultCode) bool {
	const electionLost = 4003
	return code.Number()/1000 == 4 && code > electionLost
}

// priorityOf has relays shed an emergency report last (TS 29.172 7.3.3, RFC 7944).
func priorityOf(entry *outbox.Entry) location.Optional[uint8] {
	const highest = 0
	if !entry.Report.Event.IsEmergency() || entry.NoPriority {
		return location.Optional[uint8]{}
	}
	return location.Some[uint8](highest)
}

func (s *gmlcSide) encodeReport(gmlc *GMLC, entry *outbox.Entry) ([]byte, error) {
	if entry.SessionID == "" {
		s.Identify(entry)
	}
	lrr := slg.LocationReportRequest{
		Header: slg.Header{
			EndToEnd: entry.EndToEnd, Retransmitted: entry.MaybeSent, SessionID: entry.SessionID, Priority: priorityOf(entry),
			OriginHost: s.config.OriginHost, OriginRealm: s.config.OriginRealm,
			DestinationHost: gmlc.Host, DestinationRealm: s.config.realmOr(gmlc.Realm),
		},
		Report: entry.Report, AgeMinutes: entry.Report.Fix.AgeMinutes(time.Now()),
	}
	encoded, err := gmlc.encode(nil, &lrr)
	if err != nil && !lrr.Report.Node.IsZero() {
		// That the UE has left matters more than where to.
		s.engine.Noisy.Warn().Err(err).Msg("a report goes without its target node")
		lrr.Report.Node = location.Node{}
		return gmlc.encode(nil, &lrr)
	}
	return encoded, err
}
