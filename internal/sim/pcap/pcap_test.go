package pcap_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/gopacket/gopacket/pcapgo"

	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/location"
)

// LPP and LPPa in their carriers. The payloads, the NAS and the S1AP are from the codecs' vectors.
const (
	lcsapRequest = "0000001c00000300020004c0ffee01000d000100000440080000f1100019b010"
	lcsapLPP     = "0001001900000300020004c0ffee01000f000100000100050490020008"
	lcsapLPPa    = "0001002800000300020004c0ffee01000f0001400001001413" + lppa
	s1apLPPa     = "002c402c00000400000002000000080002000000940001070093001413" + lppa
	lppa         = "00050000010d00000200020001000006000108"
	nasDownLPP   = "0768010004900200086504c0ffee01"
	nasUpLPP     = "076901000590030808b86504c0ffee01"
	nasNotify    = "07680200160b3b1c12a1100201010201743008800100a103800100"
)

func unhex(t *testing.T, text string) []byte {
	t.Helper()
	b, err := hex.DecodeString(text)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// diameter returns an SLg Provide-Location-Request that holds only a Session-Id. That must have
// at least 5 octets, as Wireshark takes nothing under 36 for Diameter.
func diameter(session string) []byte {
	avp := binary.BigEndian.AppendUint32(nil, 263)
	avp = binary.BigEndian.AppendUint32(avp, 0x40<<24|uint32(8+len(session)))
	avp = append(append(avp, session...), make([]byte, -len(session)&3)...)
	var msg []byte
	for _, word := range []uint32{1<<24 | uint32(20+len(avp)), 0xc0<<24 | 8388620, 16777255, 1, 1} {
		msg = binary.BigEndian.AppendUint32(msg, word)
	}
	return append(msg, avp...)
}

// capture returns a file that record has written to. It is still open, as after a killed process.
func capture(t *testing.T, record func(*pcap.Writer)) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.pcap")
	w, err := pcap.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := w.Close(); err != nil {
			t.Error(err)
		}
	})
	record(w)
	return path
}

func checkRows(t *testing.T, rows [][]string, want ...string) {
	t.Helper()
	var got []string
	for _, row := range rows {
		got = append(got, strings.Join(strings.Fields(strings.Join(row, " ")), " "))
	}
	if !slices.Equal(got, want) {
		t.Errorf("tshark shows\n%.2000s\nwant\n%.2000s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestTsharkDissectsEveryInterface(t *testing.T) {
	t.Parallel()
	plmn := location.PLMN{MCC: "310", MNC: "410"}
	cell, tai := location.Cell{PLMN: plmn, ID: 0x1234567}, location.TAI{PLMN: plmn, TAC: 0xabcd}
	path := capture(t, func(w *pcap.Writer) {
		w.SLg("gmlc1", false, diameter("gmlc1;1"))
		w.SLg("gmlc2", true, diameter("mme;1"))
		w.SLs(7, true, unhex(t, lcsapRequest))
		w.SLs(7, false, unhex(t, lcsapLPP))
		w.SLs(8, false, unhex(t, lcsapLPPa))
		w.S1AP(true, unhex(t, s1apLPPa))
		w.Paging(0xc0000401, tai)
		w.NAS(true, 1<<32-1, 1<<24-1, cell, tai, unhex(t, nasDownLPP))
		w.NAS(false, 1, 2, cell, tai, unhex(t, nasUpLPP))
		w.NAS(false, 1, 2, location.Cell{}, location.TAI{}, unhex(t, nasUpLPP))
		w.NAS(true, 1, 2, cell, tai, unhex(t, nasNotify))
	})
	outside.TsharkClean(t, path)
	frames := outside.TsharkFields(t, path, "", "ip.src", "sctp.srcport", "ip.dst", "sctp.dstport",
		"sctp.data_payload_proto_id", "sctp.data_tsn_raw", "frame.protocols")
	for _, frame := range frames { // Wireshark names LCS-AP again for each IE.
		protocols := &frame[len(frame)-1]
		*protocols = strings.Join(slices.Compact(strings.Split(*protocols, ":")), ":")
	}
	checkRows(t, frames,
		"198.51.100.1 49152 192.0.2.1 3868 46 1 eth:ethertype:ip:sctp:diameter",
		"192.0.2.1 3868 198.51.100.2 49153 46 1 eth:ethertype:ip:sctp:diameter",
		"192.0.2.1 49154 198.51.100.3 9082 29 1 eth:ethertype:ip:sctp:lcsap",
		"198.51.100.3 9082 192.0.2.1 49154 29 1 eth:ethertype:ip:sctp:lcsap:lpp",
		"198.51.100.4 9082 192.0.2.1 49155 29 1 eth:ethertype:ip:sctp:lcsap:lppa",
		"192.0.2.1 36412 198.51.100.5 49156 18 1 eth:ethertype:ip:sctp:s1ap:lppa",
		"192.0.2.1 36412 198.51.100.5 49156 18 2 eth:ethertype:ip:sctp:s1ap",
		"192.0.2.1 36412 198.51.100.5 49156 18 3 eth:ethertype:ip:sctp:s1ap:nas-eps:lpp",
		"198.51.100.5 49156 192.0.2.1 36412 18 1 eth:ethertype:ip:sctp:s1ap:nas-eps:lpp",
		"198.51.100.5 49156 192.0.2.1 36412 18 2 eth:ethertype:ip:sctp:s1ap:nas-eps:lpp",
		"192.0.2.1 36412 198.51.100.5 49156 18 4 eth:ethertype:ip:sctp:s1ap:nas-eps:gsm_a.dtap:gsm_map",
	)
	checkRows(t, outside.TsharkFields(t, path, "s1ap && !lppa", "s1ap.procedureCode", "s1ap.MME_UE_S1AP_ID",
		"s1ap.ENB_UE_S1AP_ID", "s1ap.m_TMSI", "s1ap.pLMNidentity", "s1ap.CellIdentity", "s1ap.tAC"),
		"10 3221226497 134001 43981",
		"11 4294967295 16777215",
		"13 1 2 134001,134001 0x01234567 43981",
		"13 1 2",
		"11 1 2",
	)
}

func TestLargeMessagesFromManyGoroutines(t *testing.T) {
	t.Parallel()
	var want []string
	path := capture(t, func(w *pcap.Writer) {
		var writers sync.WaitGroup
		// A Session-Id of 1,424 octets exactly fills one frame, and one of 2,876 fills two.
		for _, size := range []int{5, 1420, 1424, 1425, 2876, 2877, 20_000, 70_000} {
			session := strings.Repeat("s", size)
			for _, fromMME := range []bool{false, true} {
				want = append(want, session)
				writers.Go(func() { w.SLg("gmlc", fromMME, diameter(session)) })
			}
		}
		writers.Wait()
	})
	outside.TsharkClean(t, path)
	var got []string
	for _, row := range outside.TsharkFields(t, path, "diameter", "diameter.Session-Id") {
		got = append(got, row[0])
	}
	slices.Sort(got)
	if !slices.Equal(got, want) {
		t.Errorf("tshark reassembles %d messages that are not the %d recorded", len(got), len(want))
	}

	// Wireshark checks no sums by default.
	const good = "ip.checksum.status == 1 && sctp.checksum.status == 1 && ip.len <= 1500"
	out := outside.Tshark(t, path, "-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE", "-Y", "!("+good+")")
	if out != "" {
		t.Errorf("frames are too long or have bad checksums:\n%s", out)
	}
}

func TestMorePeersThanAddresses(t *testing.T) {
	t.Parallel()
	var want []string
	path := capture(t, func(w *pcap.Writer) {
		for n := range 600 {
			want = append(want, "gmlc"+strconv.Itoa(n))
			w.SLg(want[n], false, diameter(want[n]))
		}
	})
	checkRows(t, outside.TsharkFields(t, path, "", "diameter.Session-Id"), want...)
}

// disk accepts a number of writes, and fails the next.
type disk struct {
	bytes.Buffer
	room   int
	closed int
}

var errFull = errors.New("disk full")

func (d *disk) Write(b []byte) (int, error) {
	if d.room--; d.room == -1 {
		return 0, errFull
	}
	return d.Buffer.Write(b)
}

func (d *disk) Close() error {
	d.closed++
	return nil
}

func (d *disk) frames(t *testing.T) (n int) {
	t.Helper()
	r, err := pcapgo.NewReader(bytes.NewReader(d.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	for ; ; n++ {
		if _, _, err := r.ReadPacketData(); err != nil {
			return n
		}
	}
}

func TestWriteErrorEndsTheCapture(t *testing.T) {
	d := &disk{room: 2} // The header and one message, however many frames that takes.
	w := pcap.NewWriter(d)
	for range 3 {
		w.S1AP(true, make([]byte, 2000))
	}
	if err := w.Close(); !errors.Is(err, errFull) || d.frames(t) != 2 {
		t.Errorf("Close = %v with %d frames, want %v with 2", err, d.frames(t), errFull)
	}
}

func TestBadMessageIsReportedAndSkipped(t *testing.T) {
	for want, record := range map[string]func(*pcap.Writer){
		"empty":          func(w *pcap.Writer) { w.SLs(1, true, nil) },
		"eNB-UE-S1AP-ID": func(w *pcap.Writer) { w.NAS(true, 1, 1<<24, location.Cell{}, location.TAI{}, []byte{7}) },
	} {
		d := &disk{room: 10}
		w := pcap.NewWriter(d)
		record(w)
		w.S1AP(true, []byte{1})
		if err := w.Close(); err == nil || !strings.Contains(err.Error(), want) || d.frames(t) != 1 {
			t.Errorf("Close = %v with %d frames, want an error with %q and 1", err, d.frames(t), want)
		}
	}
}

func TestClosedAndNilWritersRecordNothing(t *testing.T) {
	d := &disk{room: 10}
	for _, w := range []*pcap.Writer{pcap.NewWriter(d), nil} {
		first := w.Close()
		w.SLg("gmlc", true, []byte{1})
		w.NAS(true, 1, 2, location.Cell{}, location.TAI{}, []byte{7})
		w.Paging(1, location.TAI{})
		if err := errors.Join(first, w.Close()); err != nil {
			t.Error(err)
		}
	}
	if d.closed != 1 || d.frames(t) != 0 {
		t.Errorf("closed %d times with %d frames, want once with none", d.closed, d.frames(t))
	}
}

func TestCreateInMissingFolder(t *testing.T) {
	if _, err := pcap.Create(filepath.Join(t.TempDir(), "missing", "test.pcap")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("Create = %v, want %v", err, fs.ErrNotExist)
	}
}
