package diameter

import (
	"errors"
	"math/rand/v2"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

var errWatchdog = errors.New("the peer did not answer the watchdog")

// watch runs the watchdog of RFC 3539 3.4.1. After one interval of silence it sends a DWR; after two the
// peer is suspect and its requests fail over; after three the link is closed.
//
// There is no REOPEN state: holding a new link back for three intervals would hold back emergency reports.
func (l *link) watch() {
	interval := jittered(l.node.config.Watchdog)
	timer := time.NewTimer(interval)
	defer timer.Stop()
	silentIntervals, seen := 0, l.received.Load()
	for {
		select {
		case <-l.ctx.Done():
			return
		case <-timer.C:
		}
		// The reader only notes each message, which is cheaper than resetting the timer.
		if received := l.received.Load(); received != seen {
			silentIntervals, seen = 0, received
			l.setSuspect(false)
			if left := l.lastHeard() + interval - l.node.now(); left > 0 {
				timer.Reset(left)
				continue
			}
		}
		switch silentIntervals++; silentIntervals {
		case 1:
			l.sendWatchdog()
		case 2:
			l.setSuspect(true)
		default:
			l.close(errWatchdog)
			return
		}
		interval = jittered(l.node.config.Watchdog)
		timer.Reset(interval)
	}
}

// jittered varies Tw by up to 2 s either way, and a short Tw by a tenth.
func jittered(tw time.Duration) time.Duration {
	spread := min(2*time.Second, tw/10)
	return tw - spread + rand.N(2*spread+1)
}

func (l *link) sendWatchdog() {
	l.watchdogsOwed.Add(1)
	l.offer(l.node.baseRequest(avp.DeviceWatchdog, l.hopByHop.Add(1), l.node.originState()), true)
}

func (l *link) setSuspect(suspect bool) {
	if !l.suspect.CompareAndSwap(!suspect, suspect) {
		return
	}
	l.node.linkChanged(l, errWatchdog)
	if suspect {
		l.failPending()
	}
}

// answersProbe sends a DWR, and reports whether anything arrives within wait. It gives up, presuming the
// link alive, when cancel is closed.
func (l *link) answersProbe(wait time.Duration, cancel <-chan struct{}) bool {
	seen := l.received.Load()
	l.sendWatchdog()
	timer := time.NewTimer(wait)
	defer timer.Stop()
	select {
	case <-l.ctx.Done():
		return false
	case <-cancel:
		return true
	case <-timer.C:
		return l.received.Load() != seen
	}
}
