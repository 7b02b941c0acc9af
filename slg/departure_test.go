package slg_test

import (
	"testing"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

func departures() []vector {
	departing := func(d slg.Departure, edit func(*slg.ProvideLocationRequest)) slg.Message {
		want := request(func(*location.Request) {})
		want.Departures = []slg.Departure{d}
		edit(want)
		return want
	}
	type plrOf = *slg.ProvideLocationRequest
	same := func(plrOf) {}
	client := func(kind location.ClientType) func(plrOf) { return func(m plrOf) { m.Request.Client.Type = kind } }
	byIMEI := func(m plrOf) { m.Request.Target = location.Identity{IMEI: handset} }
	return []vector{
		{"client type of no vendor", departing(slg.NoVendor, same), plr(current, userName, unnamed, m(1241, u32(1)))},
		{"privacy of no vendor and no M bit", departing(slg.NoVendor, func(m plrOf) { m.Request.Privacy.NonSession = location.PrivacyNotAllowed }),
			plr(leastPLR, attr(2521, 0, 0, attr(2512, 0x80, 0, u32(4))))},
		{"unnamed emergency client", departing(slg.NoClientName, client(location.ClientEmergency)), plr(current, userName, mv(1241, u32(0)))},
		{"unnamed operator", departing(slg.NoClientName, client(location.ClientOperator)), plr(current, userName, mv(1241, u32(2)))},
		{"unnamed cancellation", departing(slg.NoClientName, func(m plrOf) { m.Request.Type = location.CancelDeferred }),
			plr(mv(2500, u32(4)), userName, valueAdded)},
		{"empty IMSI and MSISDN", departing(slg.EmptyValue, byIMEI), plr(current, m(1), mv(701), imeiAVP, unnamed, valueAdded)},
		{"empty IMEI, reference and address", departing(slg.EmptyValue, same), plr(leastPLR, mv(1402), v(2531), mv(2405))},
		{"IMSI with its terminator", departing(slg.TrailingZero, same), plr(current, m(1, s(imsi+"\x00")), unnamed, valueAdded)},
		{"IMEI with its padding", departing(slg.TrailingZero, byIMEI), plr(current, mv(1402, s(handset+"\x00\x00")), unnamed, valueAdded)},
		{"names with terminators", departing(slg.TrailingZero, func(m plrOf) { m.Request.Client.Name.Text, m.Request.Client.APN = "Taxi", "ims" }),
			plr(current, userName, mv(2501, mv(1238, s("Taxi\x00"))), valueAdded, m(493, s("ims\x00")))},
		{"no destination", departing(slg.NoDestination, func(m plrOf) { m.DestinationHost, m.DestinationRealm = "", "" }),
			message(0xc0, provideLocation, session, noState, origin, leastPLR)},
		{"no session state", departing(slg.NoSessionState, same), message(0xc0, provideLocation, session, origin, destination, leastPLR)},
		{"reference of 4 octets", departing(slg.LongReference, func(m plrOf) {
			m.Request.Deferred.Reference, m.LongReference = location.Some[uint8](4), x("01020304")
		}), plr(leastPLR, v(2531, x("01020304")))},
	}
}

func TestDecodeTakesAndNamesDepartures(t *testing.T) {
	for _, c := range departures() {
		t.Run(c.name, func(t *testing.T) { wantDecoding(t, c.wire, c.msg) })
	}
}

func TestReportEchoesALongReference(t *testing.T) {
	echo := report(location.Report{Event: location.DelayedResponse, Reference: location.Some[uint8](4), Termination: location.TerminatedNormally})
	echo.LongReference = x("00000004")
	wire := lrr(mv(2518, u32(6)), imeiAVP, v(2531, x("00000004")), v(2555, v(2548, u32(0))))
	wantEncoding(t, echo, wire)
	wantDecoding(t, wire, echo)
}

func TestAnEstimateOfNoVendorIsNotRead(t *testing.T) {
	wantDecoding(t, pla(success, m(1242, x("00 400000 400000"))), answer(slg.Success, location.Answer{Result: location.Success}))
}
