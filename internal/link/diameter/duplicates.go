package diameter

import (
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
)

// maxWaiters bounds the duplicates that wait for one pending request.
const maxWaiters = 8

// fingerprint identifies a request; see link.fingerprint.
type fingerprint [16]byte

// memory is what the node remembers of one request. Its fields are guarded by duplicates.mu.
type memory struct {
	key           fingerprint
	at            time.Duration
	retransmitted bool
	held          bool // it is in the table
	size          int  // its share of duplicates.bytes
	answer        reply
	waiters       []waiter
	older, newer  *memory
}

// reply is an answer that has been given. Its message is nil until then.
type reply struct {
	message []byte
	urgent  bool
}

// waiter is a duplicate that is owed the answer to its original.
type waiter struct {
	link      *link
	hopByHop  uint32
	proxyInfo []byte
}

// duplicates detects repeated requests (RFC 6733 section 3 and appendix C).
type duplicates struct {
	limits DuplicateLimits

	mu             sync.Mutex
	byKey          shrink.Map[fingerprint, *memory]
	oldest, newest *memory
	bytes          int
}

type verdict int

const (
	verdictNew verdict = iota
	verdictWaiting
	verdictAnswered
	verdictTooMany
)

// admit files a request. A new one gets a memory; the duplicate of an answered one gets that answer.
// The body of the request is read only if it has to wait.
func (d *duplicates) admit(key fingerprint, now time.Duration, retransmitted bool, w waiter, body []byte) (verdict, *memory, reply) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.trim(now)
	if m := d.byKey.Get(key); m != nil {
		switch {
		case m.answer.message == nil && len(m.waiters) >= maxWaiters:
			return verdictTooMany, nil, reply{}
		case m.answer.message == nil:
			w.proxyInfo = appendProxyInfo(nil, body)
			m.waiters = append(m.waiters, w)
			d.resize(m, m.size+len(w.proxyInfo), now)
			return verdictWaiting, nil, reply{}
		case retransmitted || m.retransmitted: // a retransmission can overtake its original
			return verdictAnswered, nil, m.answer
		}
		d.forget(m)
	}
	m := &memory{key: key, at: now, retransmitted: retransmitted, held: true, older: d.newest}
	if d.newest != nil {
		d.newest.newer = m
	} else {
		d.oldest = m
	}
	d.newest = m
	d.byKey.Set(key, m)
	d.trim(now)
	return verdictNew, m, reply{}
}

// settle records the answer, or forgets the request, and returns the duplicates that wait. They are
// returned even if the request has left the table, since each is still owed an answer.
func (d *duplicates) settle(m *memory, answer reply, remember bool) []waiter {
	d.mu.Lock()
	defer d.mu.Unlock()
	waiters := m.waiters
	m.waiters = nil
	switch {
	case !m.held:
	case remember && len(answer.message) <= d.limits.Bytes:
		m.answer = answer
		d.resize(m, len(answer.message), m.at)
	default:
		d.forget(m)
	}
	return waiters
}

// expire drops what is too old, so that positions do not linger on an idle node.
func (d *duplicates) expire(now time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.trim(now)
}

func (d *duplicates) resize(m *memory, size int, now time.Duration) {
	d.bytes += size - m.size
	m.size = size
	d.trim(now)
}

func (d *duplicates) trim(now time.Duration) {
	for d.oldest != nil && (d.byKey.Len() > d.limits.Entries || d.bytes > d.limits.Bytes || now-d.oldest.at >= d.limits.Age) {
		d.forget(d.oldest)
	}
}

func (d *duplicates) forget(m *memory) {
	if m.older != nil {
		m.older.newer = m.newer
	} else {
		d.oldest = m.newer
	}
	if m.newer != nil {
		m.newer.older = m.older
	} else {
		d.newest = m.older
	}
	d.byKey.Delete(m.key)
	d.bytes -= m.size
	m.held, m.answer, m.older, m.newer = false, reply{}, nil, nil
}
