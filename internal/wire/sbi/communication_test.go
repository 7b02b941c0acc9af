package sbi_test

import (
	"bytes"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

// FuzzCommRequest reads a body as each of the requests, and sends it on as a payload.
func FuzzCommRequest(f *testing.F) {
	const nrppa = `{"n2InformationClass":"NRPPa","nrppaInfo":{"nrppaPdu":{"ngapData":{"contentId":"p"}}}}`
	for _, members := range []string{
		`"n1MessageContainer":{"n1MessageClass":"LPP","n1MessageContent":{"contentId":"<p>"}},"n2InfoContainer":` + nrppa,
		`"globalRanNodeList":[{"plmnId":{"mcc":"001","mnc":"01"},"gNbId":{"bitLength":32,"gNBValue":"FFFFFFFF"}}],"n2Information":` + nrppa,
		`"n2InformationClass":"NRPPa","n2NotifyCallbackUri":"u","globalRanNodeList":[{"ngeNbId":"MacroNGeNB-00001"}],"taiList":[{}]`,
	} {
		f.Add([]byte("--b\r\nContent-Type: application/json\r\n\r\n{" + members + "}\r\n--b\r\nContent-Id: p\r\n\r\nx\r\n--b--\r\n"))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		related, _ := sbi.ReadRelated("multipart/related; boundary=b", body)
		request := sbi.PeekCommRequest(related.JSON)
		if lpp, nrppa, err := request.Transfer(&related); err == nil && (len(lpp.Data)+len(nrppa.Data) == 0 || !request.AboutLocation()) {
			t.Error("a transfer with no payload of location was taken")
		}
		if lppURI, nrppaURI, _, err := request.Subscription(true); err == nil && lppURI+nrppaURI == "" {
			t.Error("a subscription with no URI was taken")
		}
		_, nodes, _, err := request.NonUETransfer(&related)
		for _, node := range nodes {
			if err == nil && sbi.NewGlobalRANNodeID(node) == nil {
				t.Errorf("%+v was read, and cannot be written", node)
			}
		}
		notification := sbi.CommNotification{}.WithLPP("", "", body)
		if back, err := sbi.ReadRelated(notification.Encode()); err != nil || !bytes.Equal(back.Parts[0].Data, body) {
			t.Errorf("the payload came back as %q, %v", back.Parts, err)
		}
	})
}
