//go:build !386

package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"

	"github.com/ishidawataru/sctp"
)

// The sctp package's own Dial, Accept and Read block a thread in the kernel, cannot
// be cancelled, race with Close for the descriptor and hide MSG_EOR. So the socket
// is opened here, non-blocking and owned by an os.File in Go's poller, and the
// package is lent the descriptor to bind, connect, subscribe and send.

// CheckSCTP returns ErrNoSCTP if this kernel has no SCTP. It costs one socket call.
func CheckSCTP() error {
	fd, err := sctpSocket(syscall.AF_INET)
	if err == nil {
		_ = syscall.Close(fd)
	} else if errors.Is(err, ErrNoSCTP) {
		return err
	}
	return nil // any other failure may pass, and Dial or Listen reports it
}

func sctpSocket(family int) (int, error) {
	fd, err := syscall.Socket(family, syscall.SOCK_STREAM|syscall.SOCK_NONBLOCK|syscall.SOCK_CLOEXEC, syscall.IPPROTO_SCTP)
	if errors.Is(err, syscall.EPROTONOSUPPORT) || errors.Is(err, syscall.ESOCKTNOSUPPORT) {
		return -1, ErrNoSCTP
	}
	return fd, os.NewSyscallError("socket", err)
}

// openSCTP returns a configured socket that can use all of ips, after start has run
// on it. Accepted sockets inherit the settings.
func openSCTP(ips []netip.Addr, o Options, start func(fd int) error) (*os.File, error) {
	family := syscall.AF_INET
	if slices.ContainsFunc(ips, netip.Addr.Is6) {
		family = syscall.AF_INET6
	}
	fd, err := sctpSocket(family)
	if err != nil {
		return nil, err
	}
	if err = configureSCTP(fd, family, o); err == nil {
		err = start(fd)
	}
	if err != nil {
		_ = syscall.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), "sctp"), nil
}

func configureSCTP(fd, family int, o Options) error {
	err := errors.Join(
		// Without it a second small message waits for the peer's delayed SACK.
		syscall.SetsockoptInt(fd, sctp.SOL_SCTP, sctp.SCTP_NODELAY, 1),
		// A peer's restart shows in no other way.
		sctp.NewSCTPConn(fd, nil).SubscribeEvents(sctp.SCTP_EVENT_ASSOCIATION),
		setSCTPTimers(fd, o.DeadAfter),
	)
	if family == syscall.AF_INET6 {
		err = errors.Join(err, syscall.SetsockoptInt(fd, syscall.IPPROTO_IPV6, syscall.IPV6_V6ONLY, 0))
	}
	// The kernel refuses a message that is larger than the send buffer, and a small
	// receive window makes a large one wait for a delayed SACK at every turn.
	for _, buffer := range []int{syscall.SO_SNDBUF, syscall.SO_RCVBUF} {
		if size, _ := syscall.GetsockoptInt(fd, syscall.SOL_SOCKET, buffer); size < o.MaxMessage {
			err = errors.Join(err, syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, buffer, o.MaxMessage))
		}
	}
	return os.NewSyscallError("setsockopt", err)
}

// resolve gives every address of every host: together they are one endpoint.
func resolve(ctx context.Context, hosts []string) ([]netip.Addr, error) {
	var all []netip.Addr
	for _, host := range hosts {
		literal, err := netip.ParseAddr(host)
		ips := []netip.Addr{literal}
		if err != nil {
			if ips, err = net.DefaultResolver.LookupNetIP(ctx, "ip", host); err != nil {
				return nil, err
			}
		}
		for _, ip := range ips {
			if ip = ip.Unmap(); !slices.Contains(all, ip) {
				all = append(all, ip)
			}
		}
	}
	return all, nil
}

func sctpAddr(ips []netip.Addr, port uint16) *sctp.SCTPAddr {
	addr := &sctp.SCTPAddr{Port: int(port)}
	for _, ip := range ips {
		addr.IPAddrs = append(addr.IPAddrs, net.IPAddr{IP: ip.AsSlice(), Zone: ip.Zone()})
	}
	return addr
}

func bindSCTP(fd int, ips []netip.Addr, port uint16) error {
	return os.NewSyscallError("bind", sctp.SCTPBind(fd, sctpAddr(ips, port), sctp.SCTP_BINDX_ADD_ADDR))
}

func dialSCTP(ctx context.Context, u URL, o Options) (net.Conn, error) {
	remote, err := resolve(ctx, u.Hosts)
	if err != nil {
		return nil, err
	}
	file, err := openSCTP(slices.Concat(remote, u.Local), o, func(fd int) error {
		if len(u.Local) > 0 {
			if err := bindSCTP(fd, u.Local, 0); err != nil {
				return err
			}
		}
		if _, err := sctp.SCTPConnect(fd, sctpAddr(remote, u.Port)); !errors.Is(err, syscall.EINPROGRESS) {
			return os.NewSyscallError("connect", err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	stop := context.AfterFunc(ctx, func() { _ = file.Close() })
	err = awaitAssociation(file)
	if !stop() {
		err = ctx.Err()
	}
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return newSCTPConn(file, o.Protocol)
}

func awaitAssociation(file *os.File) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	return await(raw.Write, "connect", func(fd int) error {
		code, err := syscall.GetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_ERROR)
		if err != nil {
			return err
		}
		if code != 0 {
			return syscall.Errno(code)
		}
		if _, err = syscall.Getpeername(fd); errors.Is(err, syscall.ENOTCONN) {
			return syscall.EAGAIN
		}
		return err
	})
}

// await repeats call each time that poll finds the socket ready, until it gives
// something other than EAGAIN. The descriptor cannot be closed while call runs.
func await(poll func(func(uintptr) bool) error, name string, call func(fd int) error) error {
	var result error
	err := poll(func(fd uintptr) bool {
		for result = syscall.EINTR; errors.Is(result, syscall.EINTR); {
			result = call(int(fd))
		}
		return !errors.Is(result, syscall.EAGAIN)
	})
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return os.NewSyscallError(name, result)
}

type sctpListener struct {
	file     *os.File
	raw      syscall.RawConn
	addr     net.Addr
	protocol Protocol
}

func listenSCTP(u URL, o Options) (net.Listener, error) {
	if len(u.Hosts) == 0 {
		u.Hosts = []string{"::"}
		l, err := listenSCTP(u, o)
		if !errors.Is(err, syscall.EAFNOSUPPORT) {
			return l, err
		}
		u.Hosts = []string{"0.0.0.0"} // IPv6 is switched off
	}
	ips, err := resolve(context.Background(), u.Hosts)
	if err != nil {
		return nil, err
	}
	l := &sctpListener{protocol: o.Protocol}
	l.file, err = openSCTP(ips, o, func(fd int) error {
		if err := syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1); err != nil {
			return os.NewSyscallError("setsockopt", err)
		}
		if err := bindSCTP(fd, ips, u.Port); err != nil {
			return err
		}
		l.addr = socketAddr(syscall.Getsockname(fd))
		return os.NewSyscallError("listen", syscall.Listen(fd, syscall.SOMAXCONN))
	})
	if err != nil {
		return nil, err
	}
	if l.raw, err = l.file.SyscallConn(); err != nil {
		_ = l.file.Close()
		return nil, err
	}
	return l, nil
}

func (l *sctpListener) Accept() (net.Conn, error) {
	var accepted int
	err := await(l.raw.Read, "accept", func(fd int) (err error) {
		accepted, _, err = syscall.Accept4(fd, syscall.SOCK_NONBLOCK|syscall.SOCK_CLOEXEC)
		return err
	})
	if err != nil {
		return nil, err
	}
	return newSCTPConn(os.NewFile(uintptr(accepted), "sctp"), l.protocol)
}

func (l *sctpListener) Addr() net.Addr { return l.addr }

func (l *sctpListener) Close() error { return l.file.Close() }
