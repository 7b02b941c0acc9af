package memnet

import (
	"bytes"
	"io"
	"net"
	"os"
	"sync"
	"syscall"
	"time"
)

// pipe is one direction of a connection.
type pipe struct {
	messages bool

	mu            sync.Mutex
	changed       chan struct{} // made by a waiter, closed by the next change
	chunks        [][]byte
	size          int
	wasReset      bool
	readerClosed  bool
	writerClosed  bool
	readDeadline  time.Time
	writeDeadline time.Time
}

func newPipe(messages bool) *pipe { return &pipe{messages: messages} }

// wait releases mu until the pipe changes or the deadline, if there is one, passes.
func (p *pipe) wait(deadline time.Time) {
	if p.changed == nil {
		p.changed = make(chan struct{})
	}
	changed := p.changed
	p.mu.Unlock()
	defer p.mu.Lock()
	var expired <-chan time.Time
	if !deadline.IsZero() {
		expired = time.After(time.Until(deadline))
	}
	select {
	case <-changed:
	case <-expired:
	}
}

func (p *pipe) notify() {
	if p.changed != nil {
		close(p.changed)
		p.changed = nil
	}
}

func (p *pipe) update(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	p.notify()
}

func (p *pipe) reset() { p.update(func() { p.wasReset, p.chunks = true, nil }) }

func passed(deadline time.Time) bool { return !deadline.IsZero() && !time.Now().Before(deadline) }

// read gives the rest of a message that b cannot hold to the next read, as SCTP does.
func (p *pipe) read(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for {
		switch {
		case p.readerClosed:
			return 0, net.ErrClosed
		case p.wasReset:
			return 0, syscall.ECONNRESET
		case passed(p.readDeadline):
			return 0, os.ErrDeadlineExceeded
		case len(p.chunks) > 0:
			n := copy(b, p.chunks[0])
			if p.chunks[0] = p.chunks[0][n:]; len(p.chunks[0]) == 0 {
				p.chunks[0], p.chunks = nil, p.chunks[1:]
			}
			p.size -= n
			p.notify()
			return n, nil
		case p.writerClosed:
			return 0, io.EOF
		}
		p.wait(p.readDeadline)
	}
}

// write takes a message whole as soon as there is any room, so that one larger than
// the buffer still passes.
func (p *pipe) write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for written := 0; written < len(b); {
		switch {
		case p.writerClosed:
			return written, net.ErrClosed
		case p.wasReset:
			return written, syscall.ECONNRESET
		case p.readerClosed:
			return written, syscall.EPIPE
		case passed(p.writeDeadline):
			return written, os.ErrDeadlineExceeded
		case p.size >= BufferSize:
			p.wait(p.writeDeadline)
			continue
		}
		chunk := b[written:]
		if !p.messages {
			chunk = chunk[:min(len(chunk), BufferSize-p.size)]
		}
		p.chunks = append(p.chunks, bytes.Clone(chunk))
		p.size += len(chunk)
		written += len(chunk)
		p.notify()
	}
	return len(b), nil
}

// conn is one end of a link.
type conn struct {
	link          *link
	in, out       *pipe
	local, remote net.Addr
}

func (c *conn) Read(b []byte) (int, error)  { return c.in.read(b) }
func (c *conn) Write(b []byte) (int, error) { return c.out.write(b) }
func (c *conn) LocalAddr() net.Addr         { return c.local }
func (c *conn) RemoteAddr() net.Addr        { return c.remote }

// Close lets the peer read what was written, and then io.EOF.
func (c *conn) Close() error {
	c.in.update(func() { c.in.readerClosed, c.in.chunks = true, nil })
	c.out.update(func() { c.out.writerClosed = true })
	c.link.forget()
	return nil
}

func (c *conn) SetDeadline(t time.Time) error {
	_ = c.SetReadDeadline(t)
	return c.SetWriteDeadline(t)
}

func (c *conn) SetReadDeadline(t time.Time) error {
	c.in.update(func() { c.in.readDeadline = t })
	return nil
}

func (c *conn) SetWriteDeadline(t time.Time) error {
	c.out.update(func() { c.out.writeDeadline = t })
	return nil
}
