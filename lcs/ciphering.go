package lcs

import (
	"context"
	"errors"

	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/sls"
)

var errKeysRefused = errors.New("the host did not store the ciphering keys")

// storeKeys gives ciphering key data to the host, and answers the E-SMLC whether
// or not the host takes it (TS 29.171 6.2.3).
func (s *esmlcSide) storeKeys(link *esmlc.Link, data *sls.CipheringKeyData) {
	var stored, refused sls.CipheringKeyResult
	for _, set := range data.Sets {
		stored.Acknowledged = append(stored.Acknowledged, set.ID)
		refused.ErrorReport = append(refused.ErrorReport, sls.StorageOutcome{SetID: set.ID})
	}
	receiver, can := s.host.(mmeadapter.CipheringKeyReceiver)
	if !can {
		_ = s.send(link, &refused, false)
		return
	}
	s.servers[link.ID()].keyLane.Call("ciphering-keys", func(ctx context.Context) error {
		defer hidePanicValue()
		if receiver.StoreCipheringKeys(ctx, link.ID(), data.Sets) != nil {
			return errKeysRefused // the host's own error is logged, and might quote a key
		}
		return nil
	}, func(err error) {
		result := &stored
		if err != nil {
			result = &refused
		}
		_ = s.send(link, result, false)
	})
}

// hidePanicValue, when deferred, replaces the value of a panic, which is logged
// and might quote a key. The stack stays.
func hidePanicValue() {
	if recover() != nil {
		panic(errKeysRefused)
	}
}
