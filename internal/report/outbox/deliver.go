package outbox

import (
	"context"
	"errors"
)

// dispatch starts as many attempts as the window and the route allow.
func (o *Outbox) dispatch(d *destination) {
	window := o.config.Window
	ordinaryShare := max(1, window-max(1, window/4))
	for !o.closed && d.inFlight[emergency]+d.inFlight[ordinary] < window {
		switch {
		case d.down && (d.probing || d.pause != nil):
			return
		case d.ready[emergency].Len() > 0:
			o.start(first[lane](&d.ready[emergency]))
		case d.ready[ordinary].Len() > 0 && d.inFlight[ordinary] < ordinaryShare:
			o.start(first[lane](&d.ready[ordinary]))
		default:
			return
		}
	}
}

func (o *Outbox) start(l *lane) {
	d, it := l.destination, first[item](&l.items)
	d.ready[l.key.class].Remove(l.inReady)
	l.inReady, l.sending = nil, true
	d.inFlight[l.key.class]++
	d.probing = d.down
	epoch := d.epoch

	ctx, cancel := context.WithTimeout(context.Background(), o.config.AttemptTimeout)
	it.abort = cancel
	go func() {
		it.entry.Attempts++
		err := o.config.Send(ctx, it.entry)
		cancel()
		o.finish(it, epoch, err)
	}()
}

func (o *Outbox) finish(it *item, epoch uint64, err error) {
	final := err == nil || isPermanent(err)
	unreachable := !final && errors.Is(err, ErrUnreachable)

	o.mu.Lock()
	defer o.mu.Unlock()
	l, d := it.lane, it.lane.destination
	it.abort, l.sending = nil, false
	d.inFlight[l.key.class]--
	if epoch == d.epoch {
		d.probing = false
		if unreachable {
			o.markDown(d)
		} else if d.down && it.dropped == nil {
			d.markUp()
		}
	}

	if isDeclined(err) {
		it.declined = err
		it.declines++
	}
	switch {
	case final:
		if it.dropped == nil {
			o.unlink(it)
		} else if err == nil && o.orphans[l.key] == it.sequence {
			delete(o.orphans, l.key) // the origination arrived after all
		}
		o.notify(it.entry, err)
	case it.dropped != nil:
		o.notify(it.entry, it.dropped)
	case it.spent():
		o.unlink(it)
		o.notify(it.entry, it.declined)
	case unreachable || errors.Is(err, ErrRewritten):
		l.inReady = d.ready[l.key.class].PushFront(l)
	default:
		o.after(&l.rest, l.backoff.Next(), func() {
			o.settle(l)
			o.dispatch(d)
		})
	}
	o.settle(l)
	o.dispatch(d)
	o.changed.Broadcast()
}

func (o *Outbox) markDown(d *destination) {
	d.down = true
	d.epoch++
	o.after(&d.pause, d.backoff.Next(), func() { o.dispatch(d) })
}

func (d *destination) markUp() {
	d.down, d.probing = false, false
	d.epoch++
	d.backoff.Reset()
	stopTimer(&d.pause)
}

func (o *Outbox) wake(d *destination) {
	d.markUp()
	for _, l := range d.lanes {
		stopTimer(&l.rest)
		o.settle(l)
	}
	o.dispatch(d)
}
