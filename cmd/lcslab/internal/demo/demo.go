// Package demo holds the scenarios of "lcslab demo". Each runs the real module
// among simulators on loopback TCP, draws what passes, and checks the outcome.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/webmap"
	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/lcs"
)

// Scenario is one story that the demo can tell.
type Scenario struct {
	Name, Summary string
	play          func(*stage)
	// configure, if set, changes the lab's configuration.
	configure func(*lcs.Config)
	// domain is the lab in which the scenario starts.
	domain domain
}

// Scenarios returns every scenario, in the order in which to read them.
func Scenarios() []Scenario {
	return []Scenario{
		{Name: "emergency", Summary: "An emergency call is located, updated and released", play: emergency},
		{Name: "no-sim", Summary: "A handset with no SIM calls, and is known by its IMEI alone", play: noSIM},
		{Name: "no-esmlc", Summary: "With no E-SMLC, a call is still reported with its cell", play: noESMLC, configure: withoutESMLC},
		{Name: "silent-esmlc", Summary: "With a cell table, a call has a position though the E-SMLC is silent", play: silentESMLC, configure: withCells},
		{Name: "cell-id", Summary: "The built-in server gives the cell's sector at once", play: cellID, configure: withCellsAlone},
		{Name: "enhanced-cell-id", Summary: "The built-in server makes an arc of what the eNB measures", play: enhancedCellID, configure: withCellsAlone},
		{Name: "gnss", Summary: "The built-in server gets the handset's own satellite fix", play: gnss, configure: withCellsAlone},
		{Name: "paging", Summary: "An idle UE is paged, and located in the cell that it answers from", play: paging},
		{Name: "unreachable", Summary: "An idle UE never answers its page", play: unreachable, configure: withShortPaging},
		{Name: "consent-granted", Summary: "The user is asked, and lets a client locate them", play: consentGranted},
		{Name: "consent-denied", Summary: "The user is asked, and refuses", play: consentDenied},
		{Name: "consent-silent", Summary: "The user never answers, so the privacy action decides", play: consentSilent, configure: withShortNotification},
		{Name: "notify-only", Summary: "The user is told of an earlier positioning; none takes place", play: notifyOnly},
		{Name: "last-known", Summary: "An unreachable UE's last position is given out", play: lastKnown, configure: withShortPaging},
		{Name: "shared-fix", Summary: "Two clients share one positioning", play: sharedFix},
		{Name: "pre-emption", Summary: "An emergency request goes ahead of a commercial one", play: preemption},
		{Name: "inactivity", Summary: "Positioning survives an S1 release for user inactivity", play: inactivity},
		{Name: "x2-handover", Summary: "Positioning survives an X2 handover", play: x2Handover},
		{Name: "cell-refresh", Summary: "The eNB corrects a stale cell before positioning", play: cellRefresh, configure: withCellRefresh},
		{Name: "handover", Summary: "An emergency call moves from one MME to another", play: handover},
		{Name: "handover-pending", Summary: "An emergency call moves while the GMLC waits for an update", play: handoverPending},
		{Name: "srvcc", Summary: "An emergency call starts on an MME, and ends on an MSC", play: srvcc},
		{Name: "1xrtt", Summary: "An emergency call moves to 1xRTT", play: oneXRTT},
		{Name: "callback-number", Summary: "A caller with no MSISDN gets a non-dialable number", play: callbackNumber, configure: withCallbackNumber},
		{Name: "non-ue-lppa", Summary: "The E-SMLC queries an eNB, then one that does not exist", play: nonUELPPa},
		{Name: "reset", Summary: "The E-SMLC resets SLs during a positioning; then the MME does", play: reset},
		{Name: "own-position", Summary: "A UE asks where it is", play: ownPosition},
		{Name: "assistance-data", Summary: "A UE asks for assistance data, to work out its own position", play: assistanceData},
		{Name: "transfer", Summary: "A UE sends its position to a third party", play: transfer},
		{Name: "ue-available", Summary: "A UE in power saving is located when it wakes", play: ueAvailable},
		{Name: "periodic", Summary: "A UE reports its position twice, a minute apart", play: periodic},
		{Name: "area", Summary: "A UE reports that it has entered a cell", play: area},
		{Name: "motion", Summary: "A UE reports that it has moved", play: motion},
		{Name: "cancel-by-client", Summary: "The client ends periodic location", play: cancelByClient},
		{Name: "cancel-by-ue", Summary: "The user ends periodic location", play: cancelByUE},
		{Name: "ciphering-keys", Summary: "The E-SMLC gives the MME a key for broadcast assistance data", play: cipheringKeys},
		{Name: "5gc-emergency", Summary: "An emergency call on 5G is located, updated and released", play: coreEmergency, domain: fiveGC},
		{Name: "5gc-locate", Summary: "On 5G, one user refuses; another is paged, consents and is located", play: coreLocate, domain: fiveGC},
		{Name: "cs-emergency", Summary: "An emergency call on GSM is held, and routed by where the caller is", play: circuitEmergency, domain: circuitSwitched},
		{Name: "cs-locate", Summary: "On GSM, one user refuses; another is paged, consents and is located", play: circuitLocate, domain: circuitSwitched},
	}
}

// Run plays the scenarios in turn, each in a fresh lab. The error names each
// one whose outcome was wrong. capture and board may be nil.
func Run(ctx context.Context, scenarios []Scenario, out io.Writer, capture *pcap.Writer, board *webmap.Board) error {
	var failures []error
	for i, scenario := range scenarios {
		if i > 0 {
			fmt.Fprintln(out)
		}
		drawing := &ladder{out: out, domain: scenario.domain}
		if board != nil {
			drawing.story = board.Tell(scenario.Summary)
		}
		if err := scenario.run(ctx, drawing, capture); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", scenario.Name, err))
		}
	}
	if len(scenarios) > 1 {
		fmt.Fprintf(out, "\n%d of %d scenarios ended as expected.\n", len(scenarios)-len(failures), len(scenarios))
	}
	return errors.Join(failures...)
}

func (scenario Scenario) run(ctx context.Context, drawing *ladder, capture *pcap.Writer) error {
	drawing.begin(scenario.Name + ": " + scenario.Summary)
	var s *stage
	switch scenario.domain {
	case fiveGC:
		s = newCoreStage(ctx, drawing)
	case circuitSwitched:
		s = newCircuitStage(ctx, drawing, capture)
	default:
		s = newStage(ctx, drawing, capture, scenario.configure)
	}
	if s.err == nil {
		scenario.play(s)
	}
	s.close()
	if drawing.story != nil {
		drawing.story.End(s.position, s.err)
	}
	switch {
	case s.err != nil:
		drawing.end("FAILED: " + s.err.Error())
	case s.position.IsZero():
		drawing.end("As expected. No position was given out.")
	default:
		drawing.end("As expected. Position: " + lab.DescribeShape(s.position))
	}
	return s.err
}
