// Package pcap records SLg, SLs, S1AP, MAP and BSSAP messages in a capture that Wireshark dissects
// with its default settings. The frames are synthetic: whatever carried a message, it is shown as SCTP over
// IPv4 and Ethernet between documentation addresses.
package pcap

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const snapLength = 65535

// Writer records messages. It is safe for concurrent use. A nil Writer records nothing, so callers
// need not check whether a capture was asked for.
//
// Each message reaches the file in one write before its method returns, so a killed process leaves
// a readable capture. Recording never fails its caller: Close reports the first error.
type Writer struct {
	mu           sync.Mutex
	out          io.WriteCloser // Nil once closed.
	err          error
	broken       bool           // A write failed, perhaps inside a frame, so nothing may follow.
	pending      bytes.Buffer   // The frames of the message being recorded.
	framer       *pcapgo.Writer // Writes to pending.
	frame        gopacket.SerializeBuffer
	associations map[endpoint]*association
}

// Create starts a capture in the named file, replacing any that exists. A new file is readable only
// by its owner, since it will hold identities and positions.
func Create(path string) (*Writer, error) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return nil, fmt.Errorf("pcap: %w", err)
	}
	return NewWriter(f), nil
}

// NewWriter starts a capture on out, which Close closes.
func NewWriter(out io.WriteCloser) *Writer {
	w := &Writer{out: out, frame: gopacket.NewSerializeBuffer(), associations: map[endpoint]*association{}}
	w.framer = pcapgo.NewWriter(&w.pending)
	w.flush(w.framer.WriteFileHeader(snapLength, layers.LinkTypeEthernet))
	return w
}

// SLg records a Diameter message to or from the named peer. Each name gets its own address.
func (w *Writer) SLg(peer string, fromMME bool, msg []byte) {
	w.record(endpoint{slg, peer}, fromMME, msg)
}

// SLs records an LCS-AP PDU to or from an E-SMLC. Each E-SMLC gets its own address.
func (w *Writer) SLs(esmlcID uint8, fromMME bool, pdu []byte) {
	w.record(endpoint{sls, strconv.Itoa(int(esmlcID))}, fromMME, pdu)
}

// S1AP records an S1AP PDU to or from the eNB. The capture shows a single eNB.
func (w *Writer) S1AP(fromMME bool, pdu []byte) {
	w.record(endpoint{kind: s1}, fromMME, pdu)
}

// Close closes the capture and returns the first error met in recording. Later messages are dropped.
func (w *Writer) Close() error {
	if w == nil {
		return nil
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.out != nil {
		w.keep(w.out.Close())
		w.out = nil
	}
	return w.err
}

func (w *Writer) record(peer endpoint, fromMME bool, msg []byte) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.out == nil || w.broken {
		return
	}
	if len(msg) == 0 {
		w.keep(errors.New("SCTP cannot carry an empty message"))
		return
	}
	w.flush(w.association(peer).send(w.frame, fromMME, msg, w.addFrame))
}

// association returns the association with peer, which begins on first use.
func (w *Writer) association(peer endpoint) *association {
	a := w.associations[peer]
	if a == nil {
		a = newAssociation(peer.kind, len(w.associations))
		w.associations[peer] = a
	}
	return a
}

func (w *Writer) addFrame(frame []byte) error {
	info := gopacket.CaptureInfo{Timestamp: time.Now(), CaptureLength: len(frame), Length: len(frame)}
	return w.framer.WritePacket(info, frame)
}

// flush writes what is pending, unless building it gave an error.
func (w *Writer) flush(err error) {
	if err == nil {
		_, err = w.out.Write(w.pending.Bytes())
		w.broken = err != nil
	}
	w.pending.Reset()
	w.keep(err)
}

// keep remembers err if it is the first. The caller holds mu.
func (w *Writer) keep(err error) {
	if w.err == nil && err != nil {
		w.err = fmt.Errorf("pcap: %w", err)
	}
}
