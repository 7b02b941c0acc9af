package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// runDemo runs the demo with a capture, checks its exit and its width, and returns both outputs.
func runDemo(t *testing.T, scenarios ...string) (stdout, capture string) {
	t.Helper()
	capture = filepath.Join(t.TempDir(), "demo.pcap")
	stdout, stderr, status := lcslab(t, "", slices.Concat([]string{"demo"}, scenarios, []string{"--pcap", capture})...)
	if status != 0 || stderr != "" {
		t.Fatalf("exit %d: %s\n%s", status, stderr, stdout)
	}
	for line := range strings.SplitSeq(stdout, "\n") {
		if utf8.RuneCountInString(line) > 100 {
			t.Errorf("wider than 100 columns: %s", line)
		}
	}
	return stdout, capture
}

const (
	placeFields  = "diameter.ECGI gsm_a.gad.deg_of_latitude gsm_a.gad.deg_of_longitude"
	reportFields = "diameter.Location-Event diameter.User-Name e164.msisdn diameter.IMEI " + placeFields

	// In TS 23.032 a latitude counts 90/2^23 degrees, and a longitude 360/2^24.
	atHome = "00f11000019b01|4553932|106931" // 48.8584 N, 2.2945 E
	atNext = "00f11000019b02|4554138|108940" // 48.8606 N, 2.3376 E
	inHome = "00f11000019b01||"
	inNext = "00f11000019b02||"

	subscriber1 = "|001010000000001|12025550101|35209900000001|"
)

func TestDemo(t *testing.T) {
	t.Parallel()
	stdout, capture := runDemo(t)
	if want := "Position: 48.86060° N, 2.33760° E, within 46 m\n"; !strings.HasSuffix(stdout, want) {
		t.Errorf("the demo does not end with %q:\n%s", want, stdout)
	}
	for _, row := range []string{
		"\n |<------------|       |       |     NAS   LPP RequestCapabilities\n",
		"\n |      |----->|       |       |     S1AP  LPPa E-CID Response\n",
		"\n |      |      |<------|       |     SLs   Location Response\n",
		"\n |      |      |-------------->|     SLg   LRR (emergency-release)\n",
	} {
		if !strings.Contains(stdout, row) {
			t.Errorf("the ladder lacks %q", row)
		}
	}

	frames := dissect(t, capture)
	frames.want(isReport, reportFields, "0"+subscriber1+atHome, "1"+subscriber1+inNext)
	frames.want(isAnswer, "diameter.Result-Code "+placeFields, "2001|"+atNext)
	frames.want(isReport, "diameter.Accuracy-Fulfilment-Indicator gsm_a.gad.altitude", "0|80", "|")
	// Each payload crosses SLs (PPID 29) and S1AP (18): one LPPa exchange and two of LPP in a positioning.
	frames.want(has("lppa"), "sctp.data_payload_proto_id lppa.procedureCode",
		slices.Repeat([]string{"29|2", "18|2", "18|2", "29|2"}, 2)...)
	frames.want(has("lpp"), "sctp.data_payload_proto_id",
		slices.Repeat([]string{"29", "18", "18", "29"}, 4)...)
}

func TestDemoOn5G(t *testing.T) {
	t.Parallel()
	stdout, _ := runDemo(t, "5gc-emergency", "5gc-locate")
	for _, row := range []string{
		"\nUE     gNB    AMF     LMF     GMLC\n",
		"\n |      |      |------>|       |     Nlmf  DetermineLocation\n",
		"\n |      |      |<------|       |     Namf  N1N2MessageTransfer (LPP)\n",
		"\n |      |      |-------------->|     Namf  EventNotify EMERGENCY_CALL_RELEASE\n",
		"\n |      |      |-------------->|     Namf  403 POSITIONING_DENIED\n",
		"\n |      |<-----|       |       |     NGAP  Paging\n",
		"\nAs expected. Position: 48.85299° N, 2.34989° E, within 46 m\n",
		"\n2 of 2 scenarios ended as expected.\n",
	} {
		if !strings.Contains(stdout, row) {
			t.Errorf("the ladder lacks %q", row)
		}
	}
}

func TestDemoOnGSM(t *testing.T) {
	t.Parallel()
	stdout, capture := runDemo(t, "cs-emergency", "cs-locate", "srvcc")
	for _, row := range []string{
		"\nUE     BSC    MSC             GMLC\n",
		"\n |      |<-----|               |     A     Perform Location Request\n",
		"\n |      |      |<--------------|     MAP   Result (NA-ESRK)\n",
		"\n |      |<-----|               |     A     Paging\n",
		"\n |------------>|               |     DTAP  Result (denied)\n",
		"\n3 of 3 scenarios ended as expected.\n",
	} {
		if !strings.Contains(stdout, row) {
			t.Errorf("the ladder lacks %q", row)
		}
	}

	const (
		position            = " gsm_a.gad.deg_of_latitude gsm_a.gad.deg_of_longitude"
		west, east, nowhere = "|4555368|106954", "|4556570|109196", "||" // 48.8738 N, 2.2950 E and 48.8867 N, 2.3431 E
		byDefault, assigned = "912120550571f0", "912120550571f1"
		caller              = "001010000000001"
	)
	frames := dissect(t, capture)
	// Operation 86 is SubscriberLocationReport, 83 is ProvideSubscriberLocation, and error 53 is unauthorizedLCSClient.
	frames.want(has("tcap"),
		"gsm_old.localValue gsm_map.lcs.lcs_Event e212.imsi gsm_map.lcs.na_ESRK gsm_map.na_ESRK_Request_element gsm_map.lcs.geranPositioningData"+position,
		"86|0|"+caller+"|"+byDefault+"|1|0003"+west, "86|||"+assigned+"||"+nowhere, // cs-emergency
		"83|||||"+nowhere, "83|||||0003"+east,
		"86|1|"+caller+"|"+assigned+"||"+nowhere, "86|||||"+nowhere,
		"83||001010000000004|||"+nowhere, "53|||||"+nowhere, // cs-locate
		"83||001010000000002|||"+nowhere, "83|||||0003"+east,
		"83||"+caller+"|||"+nowhere, "83|||||0003"+west, // srvcc
		"86|1|"+caller+"|||"+nowhere, "86|||||"+nowhere,
	)
	// The MME's part of srvcc is one origination and one handover.
	frames.want(isReport, "diameter.Location-Event diameter.MSC-Number", "0|", "3|2120550591f0")
	const request, response = "0x2b" + nowhere, "0x2d"
	frames.want(has("gsm_a.bssmap.msgtype"), "gsm_a.bssmap.msgtype"+position,
		request, response+west, request, response+east, request, response+east, request, response+west)
	frames.want(has("gsm_ss.verificationResponse"), "gsm_ss.verificationResponse", "0", "1")
}

func TestDemoAll(t *testing.T) {
	t.Parallel()
	stdout, capture := runDemo(t, "all")
	list, _, _ := lcslab(t, "", "demo", "--list")
	for line := range strings.Lines(list) {
		if name := strings.Fields(line)[0]; !strings.Contains(stdout, "== "+name+": ") {
			t.Errorf("all did not run %s", name)
		}
	}
	if ran, listed := strings.Count(stdout, "\nAs expected."), strings.Count(list, "\n"); ran != listed || ran == 0 {
		t.Errorf("%d scenarios ended as expected, of %d", ran, listed)
	}

	frames := dissect(t, capture)
	const noSIM, callback = "|||49015420323751|", "||9110323751|49015420323751|"
	// tshark shows an MSC's number as an MSISDN too, so the reports that name one are checked apart.
	frames.want(func(f frame) bool { return isEmergencyReport(f) && f["diameter.MSC-Number"] == "" }, reportFields,
		"0"+subscriber1+atHome, "1"+subscriber1+inNext, // emergency
		"0"+noSIM+atHome, "1"+noSIM+inHome, // no-sim
		"0"+subscriber1+inHome, "1"+subscriber1+inHome, // no-esmlc
		"0"+subscriber1+"00f11000019b01,"+atHome, "1"+subscriber1+inHome, // silent-esmlc, whose server names the cell too
		"0"+subscriber1+atHome, "3"+subscriber1+inHome, "1"+subscriber1+inNext, // handover
		"0"+subscriber1+atHome, "3"+subscriber1+inHome, // handover-pending
		"0"+subscriber1+atHome,                         // srvcc
		"0"+subscriber1+atHome, "3"+subscriber1+inHome, // 1xrtt
		"0"+callback+atHome, "1"+callback+inHome, // callback-number
	)
	frames.want(has("diameter.Serving-Node"), "diameter.cmd.code diameter.MME-Name diameter.MSC-Number",
		"8388621|mme2.lab.example|", "8388620|mme2.lab.example|", "8388621|mme2.lab.example|", "8388621||2120550591f0")
	// Unreachable, denied twice and failed: none shows a cell or a position.
	frames.want(func(f frame) bool { return isAnswer(f) && f["diameter.Experimental-Result-Code"] != "" }, "diameter.Experimental-Result-Code "+placeFields,
		"4221|||", "4224|||", "4224|||", "4225|||")

	wantOriginatedAndDeferred(frames)

	const key = "6d6164652d75702064656d6f206b6579" // "made-up demo key"
	frames.want(has("lcsap.ciphering_Key"), "lcsap.ciphering_Set_ID lcsap.ciphering_Key", "7|"+key)
	for _, form := range []string{key, "made-up demo key", "109 97 100 101"} {
		if strings.Contains(strings.ToLower(stdout), form) {
			t.Errorf("the ladder shows the ciphering key as %q", form)
		}
	}
}

func wantOriginatedAndDeferred(frames dissection) {
	frames.t.Helper()
	// Deferred-Location-Type has a bit for each event: entering 2, periodic 16, motion 32, activated 64.
	const nowhere, activated = "||", "4|2a|64||"
	frames.want(func(f frame) bool { return isReport(f) && !isEmergencyReport(f) },
		"diameter.Location-Event diameter.LCS-Reference-Number diameter.Deferred-Location-Type diameter.Termination-Cause-3GPP "+placeFields,
		"2||||"+atHome,                                            // transfer
		"6|||0|"+atHome,                                           // ue-available
		activated+atHome, "4|2a|16||"+atHome, "4|2a|16|0|"+atNext, // periodic
		activated+nowhere, "4|2a|2|0|"+nowhere, // area
		activated+atHome, "4|2a|32|0|"+atNext, // motion
		activated+atHome,                      // cancel-by-client
		activated+atHome, "4|2a|0|7|"+nowhere, // cancel-by-ue
	)
	frames.want(func(f frame) bool { return f["diameter.Location-Event"] == "2" }, "diameter.LCS-Name-String", "12025550199")

	invokes := func(operation string) func(frame) bool {
		return func(f frame) bool { return f["gsm_old.invoke_element"] != "" && f["gsm_old.localValue"] == operation }
	}
	frames.want(invokes("108"),
		"gsm_ss.referenceNumber gsm_map.lcs.reportingAmount gsm_map.lcs.reportingInterval gsm_ss.areaIdentification gsm_ss.linearDistance",
		"2a|2|60||", "2a|||00f1100019b020|", "2a||||1000", "2a|60|60||", "2a|60|60||")
	frames.want(invokes("109"), "gsm_ss.referenceNumber", "2a")
	frames.want(invokes("115"), "gsm_ss.molr_Type gsm_ss.referenceNumber gsm_ss.terminationCause",
		"0||", "1||", "0||", // own-position, assistance-data, transfer
		"7|2a|", "7|2a|2", "8|2a|2", "11|2a|2", // periodic twice, area, motion
		"6|2a|0", // cancel-by-ue
	)
	// Only the two UEs that asked for a position get one.
	frames.want(has("gsm_ss.locationEstimate"), "gsm_a.gad.deg_of_latitude gsm_a.gad.deg_of_longitude", "4553932|106931", "4553932|106931")
}
