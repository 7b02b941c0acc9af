package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/outside"
)

// shownFields are all that the tests read. tshark is slow to start, so one run gets them all.
const shownFields = reportFields + ` diameter.cmd.code diameter.flags.request diameter.Result-Code
	diameter.Experimental-Result-Code diameter.Serving-Node diameter.MME-Name diameter.MSC-Number
	diameter.Accuracy-Fulfilment-Indicator gsm_a.gad.altitude diameter.Deferred-Location-Type
	diameter.LCS-Reference-Number diameter.Termination-Cause-3GPP diameter.LCS-Name-String
	gsm_old.invoke_element gsm_old.localValue gsm_ss.molr_Type gsm_ss.referenceNumber gsm_ss.terminationCause
	gsm_map.lcs.reportingAmount gsm_map.lcs.reportingInterval gsm_ss.areaIdentification gsm_ss.linearDistance
	gsm_ss.locationEstimate lcsap.ciphering_Set_ID lcsap.ciphering_Key
	sctp.data_payload_proto_id lpp lppa lppa.procedureCode
	gsm_map.lcs.lcs_Event gsm_map.lcs.na_ESRK gsm_map.na_ESRK_Request_element gsm_map.lcs.geranPositioningData
	gsm_a.bssmap.msgtype gsm_ss.verificationResponse e212.imsi tcap`

// frame holds tshark's text for each of shownFields.
type frame map[string]string

func has(field string) func(frame) bool { return func(f frame) bool { return f[field] != "" } }

func isReport(f frame) bool {
	return f["diameter.cmd.code"] == "8388621" && slices.Contains([]string{"1", "True"}, f["diameter.flags.request"])
}

func isAnswer(f frame) bool {
	return f["diameter.cmd.code"] == "8388620" && slices.Contains([]string{"0", "False"}, f["diameter.flags.request"])
}

func isEmergencyReport(f frame) bool {
	return isReport(f) && slices.Contains([]string{"0", "1", "3"}, f["diameter.Location-Event"])
}

type dissection struct {
	t      *testing.T
	frames []frame
}

// dissect checks that a capture is clean, and returns its frames.
func dissect(t *testing.T, capture string) dissection {
	t.Helper()
	outside.TsharkClean(t, capture)
	d, fields := dissection{t: t}, strings.Fields(shownFields)
	for _, row := range outside.TsharkFields(t, capture, "", fields...) {
		f := frame{}
		for i, text := range row {
			f[fields[i]] = text
		}
		d.frames = append(d.frames, f)
	}
	return d
}

// want compares the frames that match: a row for each, with "|" between the fields.
func (d dissection) want(matches func(frame) bool, fields string, want ...string) {
	d.t.Helper()
	var got []string
	for _, f := range d.frames {
		if !matches(f) {
			continue
		}
		var row []string
		for field := range strings.FieldsSeq(fields) {
			text, shown := f[field]
			if !shown {
				d.t.Fatalf("%s is not among shownFields", field)
			}
			row = append(row, text)
		}
		got = append(got, strings.Join(row, "|"))
	}
	if !slices.Equal(got, want) {
		d.t.Errorf("%s: tshark shows\n%s\nwant\n%s", fields, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
