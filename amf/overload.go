package amf

import (
	"maps"
	"sync"
	"time"
)

// pauses remembers the URLs that have answered with Retry-After.
type pauses struct {
	mu    sync.Mutex
	until map[string]time.Time
}

// note leaves a pause in force after an answer that asks for none, since that may
// be to an earlier request.
func (p *pauses) note(url string, pause time.Duration) {
	if pause == 0 {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.until == nil {
		p.until = map[string]time.Time{}
	}
	now := time.Now()
	maps.DeleteFunc(p.until, func(_ string, end time.Time) bool { return !end.After(now) })
	p.until[url] = now.Add(pause)
}

func (p *pauses) holds(url string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.until[url].After(time.Now())
}

// split keeps the order within each part.
func split[P any](peers []P, paused func(P) bool) (ready, resting []P) {
	for _, peer := range peers {
		if paused(peer) {
			resting = append(resting, peer)
		} else {
			ready = append(ready, peer)
		}
	}
	return ready, resting
}
