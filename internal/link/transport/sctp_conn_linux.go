//go:build !386

package transport

import (
	"encoding/binary"
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"

	"github.com/ishidawataru/sctp"
)

var (
	errAssociationLost = errors.New("SCTP association lost: the peer aborted it or stopped answering")
	errPeerRestarted   = errors.New("SCTP peer restarted")
)

// sctpConn is one association. Everything goes in order on stream 0: TS 29.171
// assigns no streams, and it keeps an abort behind the request that it ends.
type sctpConn struct {
	*os.File
	raw           syscall.RawConn
	ppid          uint32
	sendBuffer    int
	local, remote endpoint
	ips           []netip.Addr
	buffer        []byte
}

func newSCTPConn(file *os.File, p Protocol) (net.Conn, error) {
	c := &sctpConn{File: file, ppid: p.PPID(), buffer: make([]byte, readBuffer)}
	var err error
	if c.raw, err = file.SyscallConn(); err == nil {
		err = await(c.raw.Write, "getsockopt", func(fd int) (err error) {
			c.local, c.remote = socketAddr(syscall.Getsockname(fd)), socketAddr(syscall.Getpeername(fd))
			c.ips = associationIPs(fd)
			c.sendBuffer, err = syscall.GetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_SNDBUF)
			return err
		})
	}
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return c, nil
}

// Write sends one message, whole or not at all.
func (c *sctpConn) Write(message []byte) (n int, err error) {
	err = await(c.raw.Write, "sendmsg", func(fd int) (err error) {
		// SCTPWrite puts the PPID in network order itself.
		n, err = sctp.NewSCTPConn(fd, nil).SCTPWrite(message, &sctp.SndRcvInfo{PPID: c.ppid})
		return err
	})
	return n, err
}

// readMessage joins the pieces that a short buffer or partial delivery makes of a
// message; MSG_EOR marks the last (RFC 6458 3.1.4). The peer's PPID is not checked,
// since equipment in the field sends 0 or swaps its octets.
func (c *sctpConn) readMessage(limit int) ([]byte, error) {
	var message []byte
	for {
		var n, flags int
		err := await(c.raw.Read, "recvmsg", func(fd int) (err error) {
			n, _, flags, _, err = syscall.Recvmsg(fd, c.buffer, nil, 0)
			return err
		})
		switch {
		case err != nil:
			return nil, err
		case n == 0 && message != nil:
			return nil, io.ErrUnexpectedEOF
		case n == 0:
			return nil, io.EOF
		case flags&sctp.MSG_NOTIFICATION != 0:
			if err := associationEnd(c.buffer[:n]); err != nil {
				return nil, err
			}
			continue
		case len(message)+n > limit:
			return nil, tooLarge(limit)
		}
		if message = append(message, c.buffer[:n]...); flags&syscall.MSG_EOR != 0 {
			return message, nil
		}
	}
}

// associationEnd returns an error if a notification (RFC 6458 6.1.1) ends the
// association. A restart does: the socket lives on, but the peer has forgotten
// every transaction.
func associationEnd(notification []byte) error {
	const stateOffset = 8
	if len(notification) < stateOffset+2 ||
		sctp.SCTPNotificationType(binary.NativeEndian.Uint16(notification)) != sctp.SCTP_ASSOC_CHANGE {
		return nil
	}
	switch sctp.SCTPState(binary.NativeEndian.Uint16(notification[stateOffset:])) {
	case sctp.SCTP_RESTART:
		return errPeerRestarted
	case sctp.SCTP_COMM_LOST, sctp.SCTP_CANT_STR_ASSOC:
		return errAssociationLost
	case sctp.SCTP_SHUTDOWN_COMP:
		return io.EOF
	default:
		return nil
	}
}

// CloseWrite starts the SHUTDOWN handshake, which delivers what the kernel holds.
func (c *sctpConn) CloseWrite() error {
	return await(c.raw.Write, "shutdown", func(fd int) error { return syscall.Shutdown(fd, syscall.SHUT_WR) })
}

// SetLinger is as for TCP: with 0, Close sends ABORT (RFC 6458 8.1.4).
func (c *sctpConn) SetLinger(seconds int) error {
	var refused error
	// Control, unlike Write, does not wait for a writer that is blocked.
	err := c.raw.Control(func(fd uintptr) {
		refused = syscall.SetsockoptLinger(int(fd), syscall.SOL_SOCKET, syscall.SO_LINGER, &syscall.Linger{Onoff: 1, Linger: int32(seconds)})
	})
	return errors.Join(err, refused)
}

func (c *sctpConn) LocalAddr() net.Addr  { return c.local }
func (c *sctpConn) RemoteAddr() net.Addr { return c.remote }
func (c *sctpConn) sendLimit() int       { return c.sendBuffer }

func (c *sctpConn) localIPs() []netip.Addr {
	if len(c.ips) > 0 {
		return slices.Clone(c.ips)
	}
	if ip := c.local.Addr(); ip.IsValid() {
		return []netip.Addr{ip}
	}
	return nil
}

// associationIPs returns the local addresses that the peer was told of, or none if
// the association is already gone.
func associationIPs(fd int) (ips []netip.Addr) {
	// Id 0 would give the socket's addresses. Any other stands for its one association.
	local, err := sctp.NewSCTPConn(fd, nil).SCTPLocalAddr(1)
	if err != nil {
		return nil
	}
	for _, address := range local.IPAddrs {
		if ip, ok := netip.AddrFromSlice(address.IP); ok {
			ips = append(ips, ip.Unmap())
		}
	}
	slices.SortFunc(ips, netip.Addr.Compare)
	return slices.Compact(ips)
}

// endpoint is the primary address of one side of an association.
type endpoint struct{ netip.AddrPort }

func (endpoint) Network() string { return "sctp" }

// socketAddr gives the zero endpoint for an association that is already gone.
func socketAddr(sa syscall.Sockaddr, _ error) endpoint {
	switch sa := sa.(type) {
	case *syscall.SockaddrInet4:
		return endpoint{netip.AddrPortFrom(netip.AddrFrom4(sa.Addr), uint16(sa.Port))}
	case *syscall.SockaddrInet6:
		return endpoint{netip.AddrPortFrom(netip.AddrFrom16(sa.Addr).Unmap(), uint16(sa.Port))}
	}
	return endpoint{}
}
