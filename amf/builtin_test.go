package amf_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

// nrCell has the number of the simulated UEs' LTE cell, and stands elsewhere.
var nrCell = location.Cell{PLMN: lcstest.LabCell(0).PLMN, ID: 0x19B01, NR: true}

const lteLatitude, nrLatitude = 40, 41

func cellTable() *smlc.Server {
	return must(smlc.New([]smlc.Cell{
		{ID: lcstest.LabCell(0x19B01), Site: location.Coordinates{Latitude: lteLatitude, Longitude: 2}, Range: 2000},
		{ID: nrCell, Site: location.Coordinates{Latitude: nrLatitude, Longitude: 2}, Range: 2000},
	}))
}

func withCells(c *amf.Config) { c.Cells = cellTable() }
func noLMF(c *amf.Config)     { c.LMFs = nil }

// onNR adds a subscriber who is 111 m north of the NR site.
func (l *lab) onNR(n int, hasLPP bool) *lcstest.UE {
	s := lcstest.NewSubscriber(n)
	s.Cell, s.SupportsLPP = nrCell, hasLPP
	s.Position = location.Some(location.Coordinates{Latitude: nrLatitude + 0.001, Longitude: 2})
	return l.host.Add(s)
}

func (l *lab) wantAt(fix location.Fix, latitude float64) {
	l.Helper()
	if math.Abs(fix.Shape.Geometry().Latitude-latitude) > 0.0003 {
		l.Errorf("the estimate is %v, want one at latitude %v", fix.Shape, latitude)
	}
}

func methodsIn(body []byte) string {
	var lists struct {
		PositioningDataList     []struct{ Method, Mode, Usage string }
		GNSSPositioningDataList []struct{ GNSS, Mode, Usage string }
	}
	if err := json.Unmarshal(body, &lists); err != nil {
		return err.Error()
	}
	return fmt.Sprint(lists.PositioningDataList, lists.GNSSPositioningDataList)
}

func TestBuiltInServerNamesItsMethods(t *testing.T) {
	const used, verified = "CONVENTIONAL SUCCESS_RESULTS_USED_TO_GENERATE_LOCATION", "CONVENTIONAL SUCCESS_RESULTS_USED_TO_VERIFY_LOCATION"
	inLab(t, func(l *lab) {
		l.onNR(100, false)
		answer := l.locate(requestFor(100, location.ClientOperator), location.Success)
		l.wantAt(answer.Fix, nrLatitude)
		equal(l, "by cell", methodsIn(answer.Body), "[{CELLID "+used+"}] []")

		ue := l.onNR(101, true)
		answer = l.locate(requestFor(101, location.ClientOperator), location.Success)
		l.wantAt(answer.Fix, nrLatitude+0.001)
		equal(l, "by GNSS", methodsIn(answer.Body), "[{CELLID "+verified+"}] [{GPS "+used+"} {GALILEO "+used+"}]")
		equal(l, "NRPPa messages", len(ue.Received().LPPa), 0)

		l.onNR(102, true).Update(func(s *lcstest.Subscriber) { s.Indoors = true })
		answer = l.locate(requestFor(102, location.ClientOperator), location.Success)
		equal(l, "indoors", methodsIn(answer.Body), "[{CELLID "+used+"}] [{GPS CONVENTIONAL UNSUCCESS}]")

		l.onNR(103, false).FinishHandover(lcstest.LabCell(0x19B01))
		l.wantAt(l.locate(requestFor(103, location.ClientOperator), location.Success).Fix, lteLatitude)
		equal(l, "stray uplinks", l.incidents("stray-uplink"), 0)
		l.atRest()
	}, withCells, noLMF)
}

func TestBuiltInServerTakesOnlyItsOwnUplinks(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.onNR(100, true)
		ue.Update(func(s *lcstest.Subscriber) { s.IgnoreLPP = true })
		answer := l.ask(requestFor(100, location.ClientOperator))
		l.module.PostN1(ue.Handle(), amf.N1Message{Container: amf.ContainerLPP, RoutingID: []byte("another"), Payload: []byte{1}})
		l.module.PostNRPPa(ue.Handle(), nil, []byte{1})
		equal(l, "stray uplinks", l.incidents("stray-uplink"), 2)
		l.wantAt(answer().Fix, nrLatitude)
	}, withCells, noLMF)
}

func TestUnknownNRCellIsNamed(t *testing.T) {
	inLab(t, func(l *lab) {
		other := nrCell
		other.ID++
		l.onNR(100, false).FinishHandover(other)
		l.locate(requestFor(100, location.ClientOperator), location.PositioningFailed)
		if got := l.module.Status().UnknownCells; len(got) != 1 || got[0].Cell != other {
			l.Errorf("the unknown cells are %v", got)
		}
	}, withCells, noLMF)
}

var brokenLMFs = map[string]func(*lab){
	"down":       func(l *lab) { _ = l.lmf.Close() },
	"overloaded": func(l *lab) { l.lmf.SetPlan(lcstest.LMFPlan{Status: 503}) },
	"failing":    func(l *lab) { l.lmf.SetPlan(lcstest.LMFPlan{Status: 500, Cause: "POSITIONING_FAILED"}) },
	"silent":     func(l *lab) { l.lmf.SetPlan(lcstest.LMFPlan{Silent: true}) },
}

func TestBuiltInServerComesAfterTheLMFs(t *testing.T) {
	inLab(t, func(l *lab) {
		l.onNR(100, true)
		l.lmf.SetPlan(lcstest.LMFPlan{Status: 503})
		l.spareLMF.SetPlan(lcstest.LMFPlan{Fix: circleFix(10)})
		l.wantAt(l.locate(requestFor(100, location.ClientOperator), location.Success).Fix, 10)
	}, withCells, withSpareLMF)
	inLab(t, func(l *lab) {
		l.onNR(100, true)
		l.lmf.SetPlan(lcstest.LMFPlan{Fix: circleFix(10)})
		l.wantAt(l.locate(requestFor(100, location.ClientOperator), location.Success).Fix, 10)
	}, withCells, func(c *amf.Config) {
		lmfs := c.LMFs
		c.LMFs, c.SelectLMF = nil, func(context.Context, amf.LMFQuery) []amf.LMF { return lmfs }
	})
	for name, breakIt := range brokenLMFs {
		for _, client := range allClients {
			t.Run(name+"/"+client.String(), func(t *testing.T) {
				inLab(t, func(l *lab) {
					breakIt(l)
					l.onNR(100, true)
					// Only a session of the built-in server gives the UE's own fix.
					l.wantAt(l.locate(requestFor(100, client), location.Success).Fix, nrLatitude+0.001)
					if name != "down" {
						equal(l, "requests to the LMF", len(l.lmf.Requests()), 1)
					}
					l.atRest()
				}, withCells)
			})
		}
	}
}

func TestOriginationKeepsToReportWithin(t *testing.T) {
	for name, breakIt := range brokenLMFs {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				breakIt(l)
				start := time.Now()
				l.onNR(100, false).StartEmergency()
				l.wantAt(l.report(location.EmergencyOrigination).Fix, nrLatitude)
				if took := time.Since(start); took > 2*time.Second {
					l.Errorf("it took %v, want at most 2 s", took)
				}
			}, withCells)
		})
	}
	inLab(t, func(l *lab) {
		l.lmf.SetPlan(lcstest.LMFPlan{Silent: true})
		start := time.Now()
		l.onNR(100, false).StartEmergency()
		equal(l, "cell", l.report(location.EmergencyOrigination).Cell, nrCell)
		equal(l, "the wait with no table", time.Since(start), 3*time.Second)
	}, func(c *amf.Config) { c.Emergency.ReportWithin = 3 * time.Second })
}

func TestBuiltInServerOverridesNoDenial(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.onNR(100, true)
		l.lmf.SetPlan(lcstest.LMFPlan{Status: 403, Cause: "POSITIONING_DENIED"})
		l.locate(requestFor(100, location.ClientValueAdded), location.Denied)
		equal(l, "LPP messages", len(ue.Received().LPP), 0)
		l.wantAt(l.locate(requestFor(100, location.ClientEmergency), location.Success).Fix, nrLatitude+0.001)
	}, withCells)
}

func TestCellStandsBesideALocalEstimate(t *testing.T) {
	toHost := make(chan location.Report, 1)
	inLab(t, func(l *lab) {
		l.lmfAnswers("{" + localEllipse + "}")
		l.onNR(100, false).StartEmergency()
		report := l.report(location.EmergencyOrigination)
		l.has(report.Body, "{"+localEllipse+"}")
		l.wantAt(report.Fix, nrLatitude)
		l.wantAt((<-toHost).Fix, nrLatitude)
		l.wantAt(l.locate(requestFor(100, location.ClientEmergency), location.Success).Fix, nrLatitude)
		request := requestFor(100, location.ClientOperator)
		request.Privacy.NonSession = location.PrivacyAllowed
		l.wantAt(must(l.module.Locate(context.Background(), request)).Fix, nrLatitude)
	}, withCells, func(c *amf.Config) {
		c.OnEmergencyReport = func(_ context.Context, report location.Report) error { toHost <- report; return nil }
	})
}
