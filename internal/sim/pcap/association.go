package pcap

import (
	"net"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// interfaceKind is a reference point of the MME or the MSC.
type interfaceKind uint8

const (
	slg interfaceKind = iota
	sls
	s1
	lg
	aInterface
)

// assigned returns the port and payload protocol that IANA gives the interface.
func (k interfaceKind) assigned() (layers.SCTPPort, layers.SCTPPayloadProtocol) {
	switch k {
	case slg:
		return 3868, 46
	case sls:
		return 9082, 29
	case lg, aInterface:
		return 2905, 3
	default:
		return 36412, 18
	}
}

// endpoint names a peer of the MME.
type endpoint struct {
	kind interfaceKind
	name string
}

const (
	// maxFragment fills a 1,500-octet packet after the IPv4, SCTP and DATA chunk headers.
	maxFragment     = 1500 - 20 - 12 - dataChunkHeader
	dataChunkHeader = 16

	peerAddresses      = 254
	firstEphemeralPort = 49152
	ephemeralPorts     = 16384
)

// association is the state of one SCTP association. The capture shows only its DATA chunks.
type association struct {
	protocol  layers.SCTPPayloadProtocol
	mme, peer side
}

// side is one end of an association.
type side struct {
	ip       net.IP
	port     layers.SCTPPort
	tag      uint32 // The verification tag of packets sent to this end.
	tsn      uint32 // Of the last chunk that this end sent.
	sequence uint16 // Of the next message that this end sends.
}

// newAssociation returns the nth association of a capture. The MME is 192.0.2.1 and its peers are
// numbered in 198.51.100.0/24 (RFC 5737). Past 254 peers the addresses repeat and the ports differ.
func newAssociation(kind interfaceKind, n int) *association {
	port, protocol := kind.assigned()
	a := &association{
		protocol: protocol,
		mme:      side{ip: net.IP{192, 0, 2, 1}, port: port, tag: uint32(2*n + 1)},
		peer:     side{ip: net.IP{198, 51, 100, byte(1 + n%peerAddresses)}, port: port, tag: uint32(2*n + 2)},
	}
	if kind == lg || kind == aInterface { // The MSC is a node of its own.
		a.mme.ip = net.IP{192, 0, 2, 2}
	}
	client := &a.peer
	if kind == sls { // The MME sets up SLs (TS 29.171 5.3).
		client = &a.mme
	}
	client.port = layers.SCTPPort(firstEphemeralPort + n%ephemeralPorts)
	return a
}

// mac returns a locally administered address that embeds the IP address.
func (s *side) mac() net.HardwareAddr { return append(net.HardwareAddr{0x02, 0}, s.ip...) }

// send builds the frames of one message in buf, one at a time, and gives each to emit.
func (a *association) send(buf gopacket.SerializeBuffer, fromMME bool, msg []byte, emit func([]byte) error) error {
	src, dst := &a.peer, &a.mme
	if fromMME {
		src, dst = dst, src
	}
	for start := 0; start < len(msg); start += maxFragment {
		end := min(start+maxFragment, len(msg))
		src.tsn++
		err := serialize(buf, src, dst, &layers.SCTPData{
			SCTPChunk:       layers.SCTPChunk{Type: layers.SCTPChunkTypeData, Length: uint16(dataChunkHeader + end - start)},
			BeginFragment:   start == 0,
			EndFragment:     end == len(msg),
			TSN:             src.tsn,
			StreamSequence:  src.sequence,
			PayloadProtocol: a.protocol,
			Payload:         msg[start:end],
		})
		if err != nil {
			return err
		}
		if err := emit(buf.Bytes()); err != nil {
			return err
		}
	}
	src.sequence++
	return nil
}

func serialize(buf gopacket.SerializeBuffer, src, dst *side, chunk *layers.SCTPData) error {
	// gopacket sums the SCTP header without zeroing its checksum field first, so whatever the last
	// frame left in the buffer would spoil the sum.
	clear(buf.Bytes())
	return gopacket.SerializeLayers(buf, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true},
		&layers.Ethernet{SrcMAC: src.mac(), DstMAC: dst.mac(), EthernetType: layers.EthernetTypeIPv4},
		&layers.IPv4{
			Version: 4, TTL: 64, Flags: layers.IPv4DontFragment, Protocol: layers.IPProtocolSCTP,
			SrcIP: src.ip, DstIP: dst.ip,
		},
		&layers.SCTP{SrcPort: src.port, DstPort: dst.port, VerificationTag: dst.tag},
		chunk,
	)
}
