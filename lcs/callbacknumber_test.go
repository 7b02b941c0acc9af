package lcs_test

import (
	"testing"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// TS 23.271 6.4.3: 911 and the last seven digits of IMEI 49015420323751.
const nonDialableNumber = "9110323751"

func askingByNonDialableNumber(client location.ClientType) location.Request {
	request := requestFor(1, client)
	request.Target = location.Identity{MSISDN: nonDialableNumber}
	return request
}

func TestNonDialableNumberIsOffByDefault(t *testing.T) {
	inLab(t, func(l *lab) {
		l.host.Add(lcstest.HandsetWithoutSIM()).StartEmergency()
		if got := l.report(location.EmergencyOrigination).Report.UE.MSISDN; got != "" {
			l.Errorf("reported as %s", got)
		}
		l.locate(askingByNonDialableNumber(location.ClientEmergency), location.UnknownUE)
	})
}

func TestNonDialableNumberNamesTheCallerWhileTheCallLasts(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.host.Add(lcstest.HandsetWithoutSIM())
		ue.StartEmergency()
		origination := l.report(location.EmergencyOrigination).Report
		l.locate(askingByNonDialableNumber(location.ClientEmergency), location.Success)
		l.wantNothingRevealed(l.ask(askingByNonDialableNumber(location.ClientValueAdded))(), location.UnknownUE)
		ue.HangUp()
		if release := l.report(location.EmergencyRelease).Report; origination.UE.MSISDN != nonDialableNumber || release.UE != origination.UE {
			l.Errorf("reported as %+v, then %+v", origination.UE, release.UE)
		}
		l.locate(askingByNonDialableNumber(location.ClientEmergency), location.UnknownUE)

		l.host.UE(1).StartEmergency()
		if got := l.report(location.EmergencyOrigination).Report.UE; got != lcstest.NewSubscriber(1).Identity {
			l.Errorf("a caller with an MSISDN is reported as %+v", got)
		}
	}, func(c *lcs.Config) { c.Emergency.CallbackNumber = true })
}

func TestIMEITellsApartTwoCallersWithOneNonDialableNumber(t *testing.T) {
	inLab(t, func(l *lab) {
		first, second := lcstest.HandsetWithoutSIM(), lcstest.HandsetWithoutSIM()
		second.Identity.IMEI, second.Cell = "35209900323751", lcstest.NewSubscriber(9).Cell
		l.host.Add(first).StartEmergency()
		reported := l.report(location.EmergencyOrigination).Report.UE
		l.host.Add(second).StartEmergency()
		wantEqual(l, "number", l.report(location.EmergencyOrigination).Report.UE.MSISDN, reported.MSISDN)
		wantEqual(l, "cell", l.locate(emergencyRequestFor(reported), location.Success).Answer.Cell, first.Cell)
	}, func(c *lcs.Config) { c.Emergency.CallbackNumber = true })
}
