package amf

import (
	"container/list"
	"crypto/rand"
	"slices"
	"strings"
	"sync"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

const (
	// subscriptionPrefix tells the module's subscriptions from the AMF's own.
	subscriptionPrefix = "mmelcs-"
	maxPerSubscriber   = 16
	maxUEContextID     = 512
)

// subscriber is an LMF's id in lower case, and a ueContextId or "". A handle would
// not do, as a subscription outlives a registration.
type subscriber struct{ lmf, ue string }

type subscription struct {
	subscriber
	id, lppURI, nrppaURI, correlation string
	// nodes limits a non-UE subscription, unless it is empty.
	nodes []sbi.RANNode
	place *list.Element
}

// subscriptions makes room by dropping the one that has gone unused for longest.
// Some LMFs never unsubscribe, and a refusal could cost an emergency its position.
type subscriptions struct {
	mu           sync.Mutex
	bySubscriber shrink.Map[subscriber, []*subscription]
	byUse        list.List
}

func (t *subscriptions) add(s *subscription, limit int) (id string) {
	s.id = subscriptionPrefix + rand.Text()
	t.mu.Lock()
	defer t.mu.Unlock()
	if own := t.bySubscriber.Get(s.subscriber); len(own) == maxPerSubscriber {
		t.drop(own[0])
	} else if t.byUse.Len() >= limit {
		oldest, _ := t.byUse.Front().Value.(*subscription)
		t.drop(oldest)
	}
	s.place = t.byUse.PushBack(s)
	enlist(&t.bySubscriber, s.subscriber, s)
	return s.id
}

func (t *subscriptions) remove(owner subscriber, id string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, s := range t.bySubscriber.Get(owner) {
		if s.id == id {
			t.drop(s)
			return true
		}
	}
	return false
}

func (t *subscriptions) drop(s *subscription) {
	t.byUse.Remove(s.place)
	delist(&t.bySubscriber, s.subscriber, s)
}

// find returns the LMF's newest subscription that suits, under any of a UE's names,
// or else an empty one.
func (t *subscriptions) find(lmf string, names []string, suits func(*subscription) bool) subscription {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, name := range names {
		for _, s := range slices.Backward(t.bySubscriber.Get(subscriber{strings.ToLower(lmf), name})) {
			if suits(s) {
				t.byUse.MoveToBack(s.place)
				return *s
			}
		}
	}
	return subscription{}
}

func enlist[K, V comparable](index *shrink.Map[K, []V], key K, value V) {
	index.Set(key, append(index.Get(key), value))
}

func delist[K, V comparable](index *shrink.Map[K, []V], key K, value V) {
	if rest := slices.DeleteFunc(index.Get(key), func(v V) bool { return v == value }); len(rest) > 0 {
		index.Set(key, rest)
	} else {
		index.Delete(key)
	}
}
