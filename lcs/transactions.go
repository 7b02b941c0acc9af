package lcs

import (
	"iter"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/sls"
)

// transactions holds the open transactions of one association. The newest sit in a
// small ring and only those that outlast it enter the map, so a quick one does not
// pay for the cache misses of a map that many slow ones have grown.
// With a plain map an MT-LR took up to 9% more CPU time.
type transactions struct {
	recent [256]*transaction
	older  shrink.Map[sls.CorrelationID, *transaction]
}

func (all *transactions) slot(id sls.CorrelationID) **transaction {
	return &all.recent[id%sls.CorrelationID(len(all.recent))]
}

func (all *transactions) add(t *transaction) {
	slot := all.slot(t.correlation)
	if displaced := *slot; displaced != nil {
		all.older.Set(displaced.correlation, displaced)
	}
	*slot = t
}

// find returns a transaction or nil, and with take also removes it.
func (all *transactions) find(id sls.CorrelationID, take bool) *transaction {
	slot := all.slot(id)
	if t := *slot; t != nil && t.correlation == id {
		if take {
			*slot = nil
		}
		return t
	}
	t := all.older.Get(id)
	if t != nil && take {
		all.older.Delete(id)
	}
	return t
}

func (all *transactions) values() iter.Seq[*transaction] {
	return func(yield func(*transaction) bool) {
		for _, t := range &all.recent {
			if t != nil && !yield(t) {
				return
			}
		}
		all.older.Values()(yield)
	}
}
