package lcs_test

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func targetMME() location.Node {
	return location.Node{Kind: location.NodeMME, Name: "mme2.lab.example", Realm: lcstest.LabRealm}
}

func labMMENode() location.Node {
	return location.Node{Kind: location.NodeMME, Name: lcstest.LabMME, Realm: lcstest.LabRealm}
}

func reportingAtTarget(on bool) func(*lcs.Config) {
	return func(c *lcs.Config) { c.Emergency.TargetReportsHandover = on }
}

// handoverTarget is a row of TS 23.271 table 9.2a whose source is an MME, or the
// handover to 5GC of TS 29.172 6.3.2.
type handoverTarget struct {
	node location.Node
	// unnamed has no identity on SLg, nor a node that could report in the MME's place.
	unnamed bool
	// inAnswer says that a Provide-Location-Answer can name it.
	inAnswer bool
}

func handoverTargets() []handoverTarget {
	return []handoverTarget{
		{node: targetMME(), inAnswer: true},
		{node: location.Node{Kind: location.NodeSGSN, Name: "sgsn.lab.example", Realm: lcstest.LabRealm, Number: "12025550190"}, inAnswer: true},
		{node: location.Node{Kind: location.NodeMSC, Number: "12025550191"}, inAnswer: true},
		{node: location.Node{Kind: location.Node1xRTT, ReferenceCell: []byte{1, 2, 3, 4, 5, 6, 7, 8}}},
		{node: location.Node{Kind: location.NodeAMF, Name: "3fa85f64-5717-4562-b3fc-2c963f66afa6"}},
		{node: location.Node{Kind: location.NodeHRPD}, unnamed: true},
		{node: location.Node{Kind: location.NodeNon3GPP}, unnamed: true},
	}
}

func (h *handoverTarget) reported() location.Node {
	if h.unnamed {
		return location.Node{}
	}
	return h.node
}

// callFromOne starts subscriber 1's emergency call, and takes its origination.
func (l *lab) callFromOne() *lcstest.UE {
	l.Helper()
	ue := l.host.UE(1)
	ue.StartEmergency()
	l.report(location.EmergencyOrigination)
	return ue
}

// wantHandover takes the next report: subscriber 1's handover, with no estimate.
func (l *lab) wantHandover(from string, node location.Node) {
	l.Helper()
	got := l.report(location.EmergencyHandover)
	if r := got.Report; got.OriginHost != from || !reflect.DeepEqual(r.Node, node) || !r.Fix.IsZero() || r.UE != lcstest.NewSubscriber(1).Identity {
		l.Errorf("%s reports %+v, want %s to name %+v", got.OriginHost, r, from, node)
	}
}

// TS 23.271 9.4.5.4.2, step 8b; 9.4.5.4.3, step 6b.
func TestSourceReportsTheHandoverOfACall(t *testing.T) {
	for _, target := range handoverTargets() {
		for _, atTarget := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/target-reports=%t", target.node.Kind, atTarget), func(t *testing.T) {
				inLab(t, func(l *lab) {
					l.callFromOne().HandOverEmergency(target.node)
					if atTarget && !target.unnamed {
						l.atRest(1)
						return
					}
					l.wantHandover(lcstest.LabMME, target.reported())
					l.atRest(2) // and no release
				}, reportingAtTarget(atTarget))
			})
		}
	}
}

// TS 23.271 9.4.5.4.2, steps 7 and 8a.
func TestPendingAnswerCarriesTheHandover(t *testing.T) {
	for _, target := range handoverTargets() {
		t.Run(target.node.Kind.String(), func(t *testing.T) {
			inLab(t, func(l *lab) {
				ue, fix := l.callFromOne(), circleFix(10, 20)
				l.esmlc.SetPlan(lcstest.Plan{Silent: true, Fix: fix, OnAbort: lcstest.AbortWithEstimate})
				pending := l.ask(requestFor(1, location.ClientEmergency))
				ue.StartHandover()
				l.wantAtESMLC(2, 0) // the abort waits for completion
				ue.HandOverEmergency(target.node)
				answer := pending()
				l.wantEstimate(answer, fix, 0)
				l.wantAtESMLC(2, 1)
				l.wantHandover(lcstest.LabMME, target.reported()) // nobody acknowledges the answer
				named := target.node
				if !target.inAnswer {
					named = location.Node{}
				}
				if !reflect.DeepEqual(answer.Answer.Target, named) {
					l.Errorf("the answer names %+v, want %+v", answer.Answer.Target, named)
				}
				l.atRest(2)
			})
		})
	}
}

func TestPendingAnswerNamesTheTargetWithoutAnEstimate(t *testing.T) {
	for abort, takes := range map[lcstest.AbortBehaviour]time.Duration{lcstest.AbortWithCause: 0, lcstest.AbortSilent: 2 * time.Second} {
		inLab(t, func(l *lab) {
			l.esmlc.SetPlan(failingPlan())
			ue := l.host.UE(1)
			ue.StartEmergency()
			l.report(location.EmergencyOrigination)
			l.esmlc.SetPlan(lcstest.Plan{Silent: true, OnAbort: abort})
			pending, start := l.ask(requestFor(1, location.ClientEmergency)), time.Now()
			ue.HandOverEmergency(targetMME())
			if got := l.expect(pending(), location.PositioningFailed).Answer; !reflect.DeepEqual(got.Target, targetMME()) || !got.Fix.IsZero() {
				l.Errorf("answered %+v", got)
			}
			l.wantElapsed(start, takes)
			l.atRest(2)
		})
	}
}

func TestPendingAnswerHasTheCallsEarlierEstimate(t *testing.T) {
	inLab(t, func(l *lab) {
		fix, ue := l.fixAfter(0), l.host.UE(1)
		ue.StartEmergency()
		l.report(location.EmergencyOrigination)
		letPass(3 * time.Minute)
		l.esmlc.SetPlan(lcstest.Plan{Silent: true, OnAbort: lcstest.AbortWithCause})
		pending := l.ask(requestFor(1, location.ClientEmergency))
		ue.HandOverEmergency(targetMME())
		l.wantEstimate(pending(), fix, 3)
		l.wantHandover(lcstest.LabMME, targetMME())
		l.atRest(2)
	})
}

func TestAnswerToAnotherGMLCNamesTheTargetToo(t *testing.T) {
	const name, url = "gmlc2.lab.example", "sctp://mme:3868"
	inLab(t, func(l *lab) {
		other := closed(l.T, must(lcstest.NewGMLC(lcstest.GMLCConfig{Network: l.network, Host: name, Dial: []string{url}})))
		ue, own := l.callFromOne(), l.gmlc
		letPass(time.Second)
		l.esmlc.SetPlan(lcstest.Plan{Silent: true, OnAbort: lcstest.AbortWithEstimate})
		l.gmlc = other
		pending := l.ask(requestFor(1, location.ClientEmergency))
		ue.HandOverEmergency(targetMME())
		if got := l.expect(pending(), location.Success).Answer.Target; !reflect.DeepEqual(got, targetMME()) {
			l.Errorf("the answer names %+v", got)
		}
		l.gmlc = own
		l.wantHandover(lcstest.LabMME, targetMME())
		l.atRest(2)
	}, func(c *lcs.Config) { c.Listen, c.GMLCs = []string{url}, append(c.GMLCs, lcs.GMLC{Host: name}) })
}

func TestCommercialAnswerLearnsNothingOfTheHandover(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.callFromOne()
		l.esmlc.SetPlan(lcstest.Plan{Silent: true, OnAbort: lcstest.AbortWithEstimate})
		pending := l.ask(requestFor(1, location.ClientValueAdded))
		ue.HandOverEmergency(targetMME())
		l.wantNothingRevealed(pending(), location.PositioningFailed)
		l.wantHandover(lcstest.LabMME, targetMME())
		l.atRest(2)
	})
}

func TestHandoverBeforeTheFirstFixStillReportsOriginationFirst(t *testing.T) {
	inLab(t, func(l *lab) {
		fix := circleFix(10, 20)
		l.esmlc.SetPlan(lcstest.Plan{Silent: true, Fix: fix, OnAbort: lcstest.AbortWithEstimate})
		l.host.UE(1).StartEmergency()
		letPass(time.Second)
		l.host.UE(1).HandOverEmergency(targetMME())
		if got := l.report(location.EmergencyOrigination).Report.Fix.Shape; got != fix.Shape {
			l.Errorf("origination at %v, want what the abort returned", got)
		}
		l.wantHandover(lcstest.LabMME, targetMME())
		l.atRest(2)
	})
}

func TestCancelledHandoverLeavesTheCallHere(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.callFromOne()
		ue.StartHandover()
		ue.CancelHandover()
		l.locate(requestFor(1, location.ClientEmergency), location.Success)
		ue.HangUp()
		l.report(location.EmergencyRelease)
		l.atRest(2)
	})
}

// TS 23.271 9.4.5.4.2, step 10; 9.4.5.4.4, step 3.
func TestTargetReportsItselfAndThenServesTheCall(t *testing.T) {
	for _, source := range []location.NodeKind{location.NodeMME, location.NodeSGSN, location.NodeAMF, location.NodeNon3GPP} {
		for _, atTarget := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/target-reports=%t", source, atTarget), func(t *testing.T) {
				inLab(t, func(l *lab) {
					ue, reports := l.host.UE(1), 1
					ue.ArriveInEmergency(location.Node{Kind: source})
					if atTarget || source == location.NodeNon3GPP {
						l.wantHandover(lcstest.LabMME, labMMENode())
						reports++
					}
					l.wantAtESMLC(0, 0)
					byNumber := requestFor(1, location.ClientEmergency)
					byNumber.Target = location.Identity{MSISDN: ue.Subscriber().Identity.MSISDN}
					l.locate(byNumber, location.Success)
					ue.HandOverEmergency(location.Node{Kind: location.NodeHRPD})
					l.wantHandover(lcstest.LabMME, location.Node{})
					l.atRest(reports)
				}, reportingAtTarget(atTarget))
			})
		}
	}
}

// TS 23.271 table 9.2a, first row, (a) and (b).
func TestTwoModulesHandACallOver(t *testing.T) {
	for reporter, atTarget := range map[string]bool{lcstest.LabMME: false, targetMME().Name: true} {
		t.Run(reporter+" reports", func(t *testing.T) {
			inLab(t, func(l *lab) {
				host, module := l.addMME(targetMME().Name, nil, reportingAtTarget(atTarget))
				l.callFromOne().HandOverEmergency(targetMME())
				arrival := lcstest.NewSubscriber(1)
				arrival.Handle, arrival.Cell = 77, lcstest.LabCell(nextCellID)
				ue := host.Add(arrival)
				ue.ArriveInEmergency(labMMENode())
				l.wantHandover(reporter, targetMME())

				for mme, want := range map[string]location.Result{lcstest.LabMME: location.UnknownUE, targetMME().Name: location.Success} {
					l.expect(must(l.gmlc.LocateAt(l.ctx(), mme, requestFor(1, location.ClientEmergency))), want)
				}
				l.wantPositionedIn(nextCellID)

				ue.HangUp()
				if got := l.report(location.EmergencyRelease); got.OriginHost != targetMME().Name || got.Report.UE != arrival.Identity {
					l.Errorf("%s releases %+v", got.OriginHost, got.Report)
				}
				l.atRest(3)
				l.module = module
				l.atRest(3)
			}, reportingAtTarget(atTarget))
		})
	}
}

// Where only one side uses control plane location, that side must report, whatever
// is set for the pool (TS 23.271 table 9.2a, second and third rows).
func TestPolicyHasTheLastWordOnAHandover(t *testing.T) {
	for _, arrived := range []bool{false, true} {
		for _, byDefault := range []bool{false, true} {
			t.Run(fmt.Sprintf("arrived=%t/default=%t", arrived, byDefault), func(t *testing.T) {
				asked := make(chan fsm.Handover, 8)
				inLab(t, func(l *lab) {
					ue, reports := l.host.UE(1), 1
					ue.Update(func(s *lcstest.Subscriber) { s.Roaming = true })
					named := labMMENode()
					if arrived {
						ue.ArriveInEmergency(targetMME())
						ue.HangUp()
					} else {
						named = targetMME()
						l.callFromOne().HandOverEmergency(named)
					}
					if !byDefault {
						l.wantHandover(lcstest.LabMME, named)
						reports++
					}
					l.atRest(reports)
				}, reportingAtTarget(arrived == byDefault), func(c *lcs.Config) {
					c.Emergency.ReportHandover = func(h fsm.Handover) bool {
						asked <- h
						return !h.Default
					}
				})
				if len(asked) != 1 {
					t.Fatalf("the policy was asked %d times", len(asked))
				}
				if h := <-asked; h.Arrived != arrived || h.Default != byDefault || h.Peer.Name != targetMME().Name || !h.UE.Roaming || !h.UE.SupportsLPP {
					t.Errorf("the policy was asked %+v", h)
				}
			})
		}
	}
}

func TestPolicyThatPanicsCostsNoReport(t *testing.T) {
	inLab(t, func(l *lab) {
		l.callFromOne().HandOverEmergency(targetMME())
		l.wantHandover(lcstest.LabMME, targetMME())
		l.atRest(2)
	}, func(c *lcs.Config) { c.Emergency.ReportHandover = func(fsm.Handover) bool { panic("policy") } })
}
