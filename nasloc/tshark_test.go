package nasloc_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
)

// capture writes messages as exported PDUs, which name their own dissector.
func capture(t *testing.T, messages ...nasloc.Message) string {
	t.Helper()
	var pdus [][]byte
	for _, m := range messages {
		pdus = append(pdus, must(nasloc.Append(nil, m)))
	}
	return captureOctets(t, pdus...)
}

func captureOctets(t *testing.T, pdus ...[]byte) string {
	t.Helper()
	file := unhex("a1b2c3d4 00020004 00000000 00000000 0000ffff 000000fc")
	for _, pdu := range pdus {
		frame := append([]byte("\x00\x0c\x00\x10nas-eps_plain\x00\x00\x00\x00\x00\x00\x00"), pdu...)
		for _, word := range []int{0, 0, len(frame), len(frame)} {
			file = binary.BigEndian.AppendUint32(file, uint32(word))
		}
		file = append(file, frame...)
	}
	path := filepath.Join(t.TempDir(), "nas.pcap")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTsharkReadsEveryCharacter(t *testing.T) {
	names := []string{
		"@£$¥èéùìòÇØøÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?",
		"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà",
		"^{}[~]|€\\.", "Zoë 地図 Карта",
	}
	var messages []nasloc.Message
	for _, name := range names {
		messages = append(messages, named(location.Client{Name: location.Name{Text: name}}))
	}
	rows := outside.TsharkFields(t, capture(t, messages...), "", "gsm_map.ussd_string")
	if len(rows) != len(names) {
		t.Fatalf("tshark shows %q", rows)
	}
	for i, name := range names {
		if rows[i][0] != name {
			t.Errorf("tshark shows %q, want %q", rows[i][0], name)
		}
	}
}

func TestTsharkFindsNothingMalformed(t *testing.T) {
	extended := ueAnswers(&nasloc.Reject{Problem: nasloc.MistypedComponent})
	extended.Transaction.ID, extended.Cause = 100, unhex("e09d")
	messages := []nasloc.Message{extended}
	all := meanings()
	// tshark 4.0 is older than the QoS class, and flags any member that it does not know.
	delete(all, "MO-LR, assured")
	delete(all, "MO-LR, best effort")
	for _, m := range all {
		messages = append(messages, m)
	}
	path := capture(t, messages...)
	outside.TsharkClean(t, path)
	rows := outside.TsharkFields(t, path, "gsm_a.dtap || lpp", "gsm_a.dtap.tie")
	if len(rows) != len(messages) || rows[0][0] != "100" {
		t.Errorf("tshark shows %q for %d messages", rows, len(messages))
	}
}

func TestTsharkReadsOperations108And109(t *testing.T) {
	all := meanings()
	path := capture(t, all["periodic"], all["area, enteringIntoArea"], all["motion"], all["cancellation"])
	rows := outside.TsharkFields(t, path, "", "gsm_old.localValue", "gsm_ss.referenceNumber", "gsm_map.lcs.reportingAmount", "gsm_ss.areaType", "gsm_ss.linearDistance")
	want := [][]string{{"108", "07", "200", "", ""}, {"108", "07", "", "0,1", ""}, {"108", "07", "", "", "10000"}, {"109", "07", "", "", ""}}
	if !reflect.DeepEqual(rows, want) {
		t.Errorf("tshark shows %q, want %q", rows, want)
	}
}

// tshark shows an address only if it knows the type and length in the first octet.
func TestTsharkReadsHomeGMLCAddresses(t *testing.T) {
	all := meanings()
	path := capture(t, all["periodic"], all["motion"], all["cancellation"], all["report, motionEvent"])
	rows := outside.TsharkFields(t, path, "", "gsm_map.gsnaddress_ipv4", "gsm_map.gsnaddress_ipv6")
	want := [][]string{{"192.0.2.1", ""}, {"", "2001:db8::1"}, {"192.0.2.1", ""}, {"192.0.2.1", ""}}
	if !reflect.DeepEqual(rows, want) {
		t.Errorf("tshark shows %q, want %q", rows, want)
	}
}

// tshark does not look inside an area identity. Its first five octets have the layout of a TAI
// (TS 24.301 9.9.3.32), so they go back to tshark as the last visited TAI of a Tracking Area Update Request.
func TestTsharkReadsAreaIdentitiesAsTAIs(t *testing.T) {
	abroad := location.Area{TAI: location.TAI{PLMN: visited, TAC: 0xfe01}}
	path := capture(t, watch(location.EnteringArea, location.Schedule{}, tai, abroad, cell))
	var updates [][]byte
	for id := range strings.SplitSeq(outside.TsharkFields(t, path, "", "gsm_ss.areaIdentification")[0][0], ",") {
		updates = append(updates, append(unhex("0748 00 0b f600f110 0001 01 00000001 52"), unhex(id)[:5]...))
	}
	rows := outside.TsharkFields(t, captureOctets(t, updates...), "", "e212.tai.mcc", "e212.tai.mnc", "nas_eps.emm.tai_tac")
	// The top 16 bits of the cell identity lie where a TAI has its code.
	want := [][]string{{"1", "1", "4660"}, {"310", "410", "65025"}, {"310", "410", "4660"}}
	if !reflect.DeepEqual(rows, want) {
		t.Errorf("tshark shows %q, want %q", rows, want)
	}
}

// A NotifySS carries the same SS-Code and SS-Status as a subscription does, and tshark names both.
func TestRightsFollowWhatTsharkReads(t *testing.T) {
	rights := map[string]location.MORights{
		"allMOLR-SS":             location.MayLocateSelf | location.MayGetAssistance | location.MayTransfer,
		"basicSelfLocation":      location.MayLocateSelf,
		"autonomousSelfLocation": location.MayGetAssistance,
		"transferToThirdParty":   location.MayTransfer,
	}
	var pdus [][]byte
	for code := 0xc0; code <= 0xc4; code++ {
		for status := range 16 {
			pdus = append(pdus, unhex(fmt.Sprintf("0768020014 0b3b1c10 a10e 020101 020110 3006 8101%02x 8401%02x", code, status)))
		}
	}
	frames := strings.Split(outside.Tshark(t, captureOctets(t, pdus...), "-V"), "\nFrame ")
	if len(frames) != len(pdus) {
		t.Fatalf("tshark shows %d frames of %d", len(frames), len(pdus))
	}
	for i, frame := range frames {
		var want location.MORights
		if strings.Contains(frame, "A bit: Active") && strings.Contains(frame, "Q bit: Operative") {
			_, name, _ := strings.Cut(frame, "ss-Code: ")
			name, _, _ = strings.Cut(name, " ")
			want = rights[name]
		}
		code, status := pdus[i][len(pdus[i])-4:][:1], pdus[i][len(pdus[i])-1:]
		if got := nasloc.SubscribedRights(code, status); got != want {
			t.Errorf("code %x, status %x: got %v, want %v", code, status, got, want)
		}
	}
}
