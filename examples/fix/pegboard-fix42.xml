<fix major="4" minor="2">
  <header>
    <field name="BeginString" required="Y" />
    <field name="BodyLength" required="Y" />
    <field name="MsgType" required="Y" />
    <field name="SenderCompID" required="Y" />
    <field name="TargetCompID" required="Y" />
    <field name="MsgSeqNum" required="Y" />
    <field name="SendingTime" required="Y" />
    <field name="PossDupFlag" required="N" />
    <field name="SenderSubID" required="N" />
    <field name="TargetSubID" required="N" />
    <field name="PossResend" required="N" />
    <field name="OnBehalfOfCompID" required="N" />
    <field name="OnBehalfOfSubID" required="N" />
    <field name="OrigSendingTime" required="N" />
    <field name="DeliverToCompID" required="N" />
    <field name="DeliverToSubID" required="N" />
    <field name="OnBehalfOfLocationID" required="N" />
    <field name="DeliverToLocationID" required="N" />
  </header>
  <trailer>
    <field name="CheckSum" required="Y" />
  </trailer>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N" />
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y" />
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y" />
      <field name="EndSeqNo" required="Y" />
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y" />
      <field name="Text" required="N" />
      <field name="RefTagID" required="N" />
      <field name="RefMsgType" required="N" />
      <field name="SessionRejectReason" required="N" />
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="NewSeqNo" required="Y" />
      <field name="GapFillFlag" required="N" />
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N" />
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="HeartBtInt" required="Y" />
      <field name="RawDataLength" required="N" />
      <field name="RawData" required="N" />
      <field name="EncryptMethod" required="N" />
      <field name="ResetSeqNumFlag" required="N" />
      <field name="Username" required="N" />
      <field name="Password" required="N" />
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="ExecInst" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="Side" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="TransactTime" required="Y" />
      <field name="TimeInForce" required="N" />
      <field name="Account" required="N" />
      <field name="HandlInst" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="Text" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="LocateReqd" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="PegDifference" required="N" />
      <field name="SelfTradePrevention" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="RetailInstruction" required="N" />
      <field name="MinQtyInstruction" required="N" />
      <field name="PostOnly" required="N" />
      <field name="CancelIfSlid" required="N" />
      <field name="TradeNow" required="N" />
      <field name="FixedMidpoint" required="N" />
      <field name="AfterSignal" required="N" />
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="Side" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="TransactTime" required="Y" />
      <field name="Account" required="N" />
      <field name="OrderID" required="N" />
      <field name="Text" required="N" />
      <field name="SymbolSfx" required="N" />
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="ExecInst" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="Side" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="TransactTime" required="Y" />
      <field name="OrderID" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="Account" required="N" />
      <field name="HandlInst" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="Text" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="LocateReqd" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="PegDifference" required="N" />
      <field name="SelfTradePrevention" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="RetailInstruction" required="N" />
      <field name="MinQtyInstruction" required="N" />
      <field name="PostOnly" required="N" />
      <field name="CancelIfSlid" required="N" />
      <field name="TradeNow" required="N" />
      <field name="FixedMidpoint" required="N" />
      <field name="AfterSignal" required="N" />
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Side" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Account" required="N" />
      <field name="OrderID" required="N" />
      <field name="SymbolSfx" required="N" />
    </message>
    <message name="OrderMassCancelRequest" msgtype="q" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="MassCancelRequestType" required="Y" />
      <field name="TransactTime" required="Y" />
      <field name="Side" required="N" />
      <field name="Symbol" required="N" />
      <field name="Text" required="N" />
      <field name="SymbolSfx" required="N" />
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="AvgPx" required="Y" />
      <field name="ClOrdID" required="Y" />
      <field name="CumQty" required="Y" />
      <field name="ExecID" required="Y" />
      <field name="ExecTransType" required="Y" />
      <field name="OrderID" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="Side" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="TransactTime" required="Y" />
      <field name="ExecType" required="Y" />
      <field name="LeavesQty" required="Y" />
      <field name="Account" required="N" />
      <field name="ExecInst" required="N" />
      <field name="ExecRefID" required="N" />
      <field name="LastMkt" required="N" />
      <field name="LastPx" required="N" />
      <field name="LastShares" required="N" />
      <field name="OrderQty" required="N" />
      <field name="OrdType" required="N" />
      <field name="OrigClOrdID" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="Text" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="OrdRejReason" required="N" />
      <field name="ClientID" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="SecondaryOrderID" required="N" />
      <field name="PegDifference" required="N" />
      <field name="ExecRestatementReason" required="N" />
      <group name="NoContraBrokers" required="N">
        <field name="ContraBroker" required="N" />
      </group>
      <field name="LastLiquidityInd" required="N" />
      <field name="TrdMatchID" required="N" />
      <field name="RetailInstruction" required="N" />
      <field name="LimitInForce" required="N" />
      <field name="TradeLiquidityIndicator" required="N" />
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrderID" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="CxlRejResponseTo" required="Y" />
      <field name="Account" required="N" />
      <field name="Text" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="CxlRejReason" required="N" />
    </message>
    <message name="OrderMassCancelReport" msgtype="r" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrderID" required="Y" />
      <field name="MassCancelRequestType" required="Y" />
      <field name="MassCancelResponse" required="Y" />
      <field name="Symbol" required="N" />
      <field name="Text" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="MassCancelRejectReason" required="N" />
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefMsgType" required="Y" />
      <field name="BusinessRejectReason" required="Y" />
      <field name="RefSeqNum" required="N" />
      <field name="Text" required="N" />
      <field name="BusinessRejectRefID" required="N" />
    </message>
    <message name="TradeBust" msgtype="UCC" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="ExecID" required="Y" />
      <field name="ExecRefID" required="Y" />
      <field name="ExecTransType" required="Y" />
      <field name="LastPx" required="Y" />
      <field name="LastShares" required="Y" />
      <field name="OrderID" required="Y" />
      <field name="OrigTime" required="Y" />
      <field name="Side" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="TradeLiquidityIndicator" required="Y" />
      <field name="SymbolSfx" required="N" />
      <field name="ClientID" required="N" />
      <field name="TrdMatchID" required="N" />
    </message>
    <message name="MarketDataRequest" msgtype="V" msgcat="app">
      <field name="MDReqID" required="Y" />
      <field name="SubscriptionRequestType" required="Y" />
      <field name="MarketDepth" required="N" />
      <field name="MDUpdateType" required="N" />
      <field name="AggregatedBook" required="N" />
      <group name="NoMDEntryTypes" required="N">
        <field name="MDEntryType" required="Y" />
      </group>
      <group name="NoRelatedSym" required="N">
        <field name="Symbol" required="Y" />
        <field name="SymbolSfx" required="N" />
      </group>
    </message>
    <message name="MarketDataSnapshotFullRefresh" msgtype="W" msgcat="app">
      <field name="MDReqID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="SymbolSfx" required="N" />
      <field name="TotalVolumeTraded" required="N" />
      <group name="NoMDEntries" required="Y">
        <field name="MDEntryType" required="Y" />
        <field name="MDEntryPx" required="Y" />
        <field name="MDEntrySize" required="N" />
        <field name="MDEntryDate" required="N" />
        <field name="MDEntryTime" required="N" />
        <field name="MDMkt" required="N" />
        <field name="QuoteCondition" required="N" />
      </group>
    </message>
    <message name="MarketDataIncrementalRefresh" msgtype="X" msgcat="app">
      <field name="MDReqID" required="Y" />
      <group name="NoMDEntries" required="Y">
        <field name="MDUpdateAction" required="Y" />
        <field name="DeleteReason" required="N" />
        <field name="MDEntryType" required="Y" />
        <field name="MDEntryID" required="N" />
        <field name="Symbol" required="Y" />
        <field name="SymbolSfx" required="N" />
        <field name="MDEntryPx" required="Y" />
        <field name="MDEntrySize" required="N" />
        <field name="MDEntryDate" required="N" />
        <field name="MDEntryTime" required="N" />
        <field name="MDMkt" required="N" />
        <field name="QuoteCondition" required="N" />
        <field name="TotalVolumeTraded" required="N" />
      </group>
    </message>
    <message name="MarketDataRequestReject" msgtype="Y" msgcat="app">
      <field name="MDReqID" required="Y" />
      <field name="Text" required="N" />
      <field name="MDReqRejReason" required="N" />
    </message>
    <message name="SecurityStatus" msgtype="f" msgcat="app">
      <field name="Symbol" required="Y" />
      <field name="SecurityTradingStatus" required="Y" />
      <field name="TransactTime" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="UnsolicitedIndicator" required="N" />
    </message>
  </messages>
  <components />
  <fields>
    <field number="1" name="Account" type="STRING" />
    <field number="6" name="AvgPx" type="PRICE" />
    <field number="7" name="BeginSeqNo" type="INT" />
    <field number="8" name="BeginString" type="STRING" />
    <field number="9" name="BodyLength" type="INT" />
    <field number="10" name="CheckSum" type="STRING" />
    <field number="11" name="ClOrdID" type="STRING" />
    <field number="14" name="CumQty" type="QTY" />
    <field number="16" name="EndSeqNo" type="INT" />
    <field number="17" name="ExecID" type="STRING" />
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
      <value enum="i" description="IEX_ONLY" />
      <value enum="j" description="D_LIMIT" />
      <value enum="f" description="ISO" />
      <value enum="y" description="TRADE_AT_ISO" />
      <value enum="R" description="PRIMARY_PEG" />
      <value enum="M" description="MIDPOINT_PEG" />
      <value enum="d" description="DISCRETIONARY_PEG" />
      <value enum="z" description="CORPORATE_PEG" />
      <value enum="o" description="OFFSET_PEG" />
      <value enum="P" description="MARKET_PEG" />
      <value enum="u" description="ROUTED_U" />
      <value enum="r" description="ROUTED_R" />
      <value enum="s" description="ROUTED_S" />
      <value enum="t" description="ROUTED_T" />
      <value enum="Q" description="UNSUPPORTED_Q" />
      <value enum="0" description="UNSUPPORTED_0" />
      <value enum="1" description="UNSUPPORTED_1" />
      <value enum="2" description="UNSUPPORTED_2" />
      <value enum="3" description="UNSUPPORTED_3" />
      <value enum="4" description="UNSUPPORTED_4" />
      <value enum="5" description="UNSUPPORTED_5" />
      <value enum="6" description="UNSUPPORTED_6" />
      <value enum="7" description="UNSUPPORTED_7" />
      <value enum="8" description="UNSUPPORTED_8" />
      <value enum="9" description="UNSUPPORTED_9" />
      <value enum="A" description="UNSUPPORTED_A" />
      <value enum="B" description="UNSUPPORTED_B" />
      <value enum="C" description="UNSUPPORTED_C" />
      <value enum="D" description="UNSUPPORTED_D" />
      <value enum="E" description="UNSUPPORTED_E" />
      <value enum="F" description="UNSUPPORTED_F" />
      <value enum="G" description="UNSUPPORTED_G" />
      <value enum="I" description="UNSUPPORTED_I" />
      <value enum="L" description="UNSUPPORTED_L" />
      <value enum="N" description="UNSUPPORTED_N" />
      <value enum="O" description="UNSUPPORTED_O" />
      <value enum="S" description="UNSUPPORTED_S" />
      <value enum="T" description="UNSUPPORTED_T" />
      <value enum="U" description="UNSUPPORTED_U" />
      <value enum="V" description="UNSUPPORTED_V" />
      <value enum="W" description="UNSUPPORTED_W" />
    </field>
    <field number="19" name="ExecRefID" type="STRING" />
    <field number="20" name="ExecTransType" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="CANCEL" />
      <value enum="3" description="STATUS" />
    </field>
    <field number="21" name="HandlInst" type="CHAR" />
    <field number="30" name="LastMkt" type="EXCHANGE" />
    <field number="31" name="LastPx" type="PRICE" />
    <field number="32" name="LastShares" type="QTY" />
    <field number="34" name="MsgSeqNum" type="INT" />
    <field number="35" name="MsgType" type="STRING" />
    <field number="36" name="NewSeqNo" type="INT" />
    <field number="37" name="OrderID" type="STRING" />
    <field number="38" name="OrderQty" type="QTY" />
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="PARTIALLY_FILLED" />
      <value enum="2" description="FILLED" />
      <value enum="4" description="CANCELED" />
      <value enum="5" description="REPLACED" />
      <value enum="8" description="REJECTED" />
      <value enum="A" description="PENDING_NEW" />
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET" />
      <value enum="2" description="LIMIT" />
      <value enum="P" description="PEGGED" />
      <value enum="3" description="UNSUPPORTED_3" />
      <value enum="4" description="UNSUPPORTED_4" />
      <value enum="5" description="UNSUPPORTED_5" />
      <value enum="6" description="UNSUPPORTED_6" />
      <value enum="7" description="UNSUPPORTED_7" />
      <value enum="8" description="UNSUPPORTED_8" />
      <value enum="9" description="UNSUPPORTED_9" />
      <value enum="A" description="UNSUPPORTED_A" />
      <value enum="B" description="UNSUPPORTED_B" />
      <value enum="C" description="UNSUPPORTED_C" />
      <value enum="D" description="UNSUPPORTED_D" />
      <value enum="E" description="UNSUPPORTED_E" />
      <value enum="F" description="UNSUPPORTED_F" />
      <value enum="G" description="UNSUPPORTED_G" />
      <value enum="H" description="UNSUPPORTED_H" />
      <value enum="I" description="UNSUPPORTED_I" />
    </field>
    <field number="41" name="OrigClOrdID" type="STRING" />
    <field number="42" name="OrigTime" type="UTCTIMESTAMP" />
    <field number="43" name="PossDupFlag" type="BOOLEAN" />
    <field number="44" name="Price" type="PRICE" />
    <field number="45" name="RefSeqNum" type="INT" />
    <field number="47" name="Rule80A" type="CHAR">
      <value enum="A" description="AGENCY" />
      <value enum="P" description="PRINCIPAL" />
      <value enum="R" description="RISKLESS_PRINCIPAL" />
      <value enum="B" description="UNSUPPORTED_B" />
      <value enum="C" description="UNSUPPORTED_C" />
      <value enum="D" description="UNSUPPORTED_D" />
      <value enum="E" description="UNSUPPORTED_E" />
      <value enum="F" description="UNSUPPORTED_F" />
      <value enum="H" description="UNSUPPORTED_H" />
      <value enum="I" description="UNSUPPORTED_I" />
      <value enum="J" description="UNSUPPORTED_J" />
      <value enum="K" description="UNSUPPORTED_K" />
      <value enum="L" description="UNSUPPORTED_L" />
      <value enum="M" description="UNSUPPORTED_M" />
      <value enum="N" description="UNSUPPORTED_N" />
      <value enum="O" description="UNSUPPORTED_O" />
      <value enum="S" description="UNSUPPORTED_S" />
      <value enum="T" description="UNSUPPORTED_T" />
      <value enum="U" description="UNSUPPORTED_U" />
      <value enum="W" description="UNSUPPORTED_W" />
      <value enum="X" description="UNSUPPORTED_X" />
      <value enum="Y" description="UNSUPPORTED_Y" />
      <value enum="Z" description="UNSUPPORTED_Z" />
    </field>
    <field number="49" name="SenderCompID" type="STRING" />
    <field number="50" name="SenderSubID" type="STRING" />
    <field number="52" name="SendingTime" type="UTCTIMESTAMP" />
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY" />
      <value enum="2" description="SELL" />
      <value enum="5" description="SELL_SHORT" />
      <value enum="6" description="SELL_SHORT_EXEMPT" />
      <value enum="3" description="UNSUPPORTED_3" />
      <value enum="4" description="UNSUPPORTED_4" />
      <value enum="7" description="UNSUPPORTED_7" />
      <value enum="8" description="UNSUPPORTED_8" />
      <value enum="9" description="UNSUPPORTED_9" />
    </field>
    <field number="55" name="Symbol" type="STRING" />
    <field number="56" name="TargetCompID" type="STRING" />
    <field number="57" name="TargetSubID" type="STRING" />
    <field number="58" name="Text" type="STRING" />
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY" />
      <value enum="3" description="IOC" />
      <value enum="4" description="FOK" />
      <value enum="5" description="GTX" />
      <value enum="6" description="GTT" />
      <value enum="M" description="SYS" />
      <value enum="1" description="UNSUPPORTED_1" />
      <value enum="2" description="UNSUPPORTED_2" />
      <value enum="7" description="UNSUPPORTED_7" />
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP" />
    <field number="65" name="SymbolSfx" type="STRING" />
    <field number="95" name="RawDataLength" type="LENGTH" />
    <field number="96" name="RawData" type="DATA" />
    <field number="97" name="PossResend" type="BOOLEAN" />
    <field number="98" name="EncryptMethod" type="INT" />
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE" />
      <value enum="1" description="UNKNOWN_ORDER" />
      <value enum="2" description="OTHER" />
      <value enum="3" description="ALREADY_PENDING" />
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="0" description="OTHER" />
      <value enum="1" description="UNKNOWN_SYMBOL" />
      <value enum="2" description="EXCHANGE_CLOSED" />
      <value enum="3" description="OVER_A_LIMIT" />
      <value enum="4" description="TOO_LATE" />
      <value enum="5" description="UNKNOWN_ORDER" />
    </field>
    <field number="108" name="HeartBtInt" type="INT" />
    <field number="109" name="ClientID" type="STRING" />
    <field number="110" name="MinQty" type="QTY" />
    <field number="111" name="MaxFloor" type="QTY" />
    <field number="112" name="TestReqID" type="STRING" />
    <field number="114" name="LocateReqd" type="BOOLEAN" />
    <field number="115" name="OnBehalfOfCompID" type="STRING" />
    <field number="116" name="OnBehalfOfSubID" type="STRING" />
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP" />
    <field number="123" name="GapFillFlag" type="BOOLEAN" />
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP" />
    <field number="128" name="DeliverToCompID" type="STRING" />
    <field number="129" name="DeliverToSubID" type="STRING" />
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN" />
    <field number="144" name="OnBehalfOfLocationID" type="STRING" />
    <field number="145" name="DeliverToLocationID" type="STRING" />
    <field number="146" name="NoRelatedSym" type="NUMINGROUP" />
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="PARTIAL_FILL" />
      <value enum="2" description="FILL" />
      <value enum="4" description="CANCELED" />
      <value enum="5" description="REPLACED" />
      <value enum="8" description="REJECTED" />
      <value enum="A" description="PENDING_NEW" />
      <value enum="D" description="RESTATED" />
    </field>
    <field number="151" name="LeavesQty" type="QTY" />
    <field number="198" name="SecondaryOrderID" type="STRING" />
    <field number="211" name="PegDifference" type="PRICEOFFSET" />
    <field number="262" name="MDReqID" type="STRING" />
    <field number="263" name="SubscriptionRequestType" type="CHAR">
      <value enum="0" description="SNAPSHOT" />
      <value enum="1" description="SUBSCRIBE" />
      <value enum="2" description="UNSUBSCRIBE" />
    </field>
    <field number="264" name="MarketDepth" type="INT" />
    <field number="265" name="MDUpdateType" type="INT">
      <value enum="0" description="FULL_REFRESH" />
      <value enum="1" description="INCREMENTAL_REFRESH" />
    </field>
    <field number="266" name="AggregatedBook" type="BOOLEAN" />
    <field number="267" name="NoMDEntryTypes" type="NUMINGROUP" />
    <field number="268" name="NoMDEntries" type="NUMINGROUP" />
    <field number="269" name="MDEntryType" type="CHAR">
      <value enum="0" description="BID" />
      <value enum="1" description="OFFER" />
      <value enum="2" description="TRADE" />
      <value enum="3" description="UNSUPPORTED_3" />
      <value enum="4" description="UNSUPPORTED_4" />
      <value enum="5" description="UNSUPPORTED_5" />
      <value enum="6" description="UNSUPPORTED_6" />
      <value enum="7" description="UNSUPPORTED_7" />
      <value enum="8" description="UNSUPPORTED_8" />
      <value enum="9" description="UNSUPPORTED_9" />
    </field>
    <field number="270" name="MDEntryPx" type="PRICE" />
    <field number="271" name="MDEntrySize" type="QTY" />
    <field number="272" name="MDEntryDate" type="UTCDATE" />
    <field number="273" name="MDEntryTime" type="UTCTIMEONLY" />
    <field number="275" name="MDMkt" type="EXCHANGE" />
    <field number="276" name="QuoteCondition" type="MULTIPLEVALUESTRING">
      <value enum="D" description="CONSOLIDATED_BEST" />
    </field>
    <field number="278" name="MDEntryID" type="STRING" />
    <field number="279" name="MDUpdateAction" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="CHANGE" />
      <value enum="2" description="DELETE" />
    </field>
    <field number="281" name="MDReqRejReason" type="CHAR">
      <value enum="0" description="UNKNOWN_SYMBOL" />
      <value enum="1" description="DUPLICATE_MDREQID" />
      <value enum="2" description="INSUFFICIENT_BANDWIDTH" />
      <value enum="5" description="UNSUPPORTED_MARKETDEPTH" />
      <value enum="7" description="UNSUPPORTED_AGGREGATEDBOOK" />
      <value enum="8" description="UNSUPPORTED_MDENTRYTYPE" />
    </field>
    <field number="285" name="DeleteReason" type="CHAR">
      <value enum="0" description="TRADE_BUST" />
    </field>
    <field number="325" name="UnsolicitedIndicator" type="BOOLEAN" />
    <field number="326" name="SecurityTradingStatus" type="INT">
      <value enum="2" description="TRADING_HALT" />
      <value enum="3" description="RESUME" />
    </field>
    <field number="371" name="RefTagID" type="INT" />
    <field number="372" name="RefMsgType" type="STRING" />
    <field number="373" name="SessionRejectReason" type="INT" />
    <field number="375" name="ContraBroker" type="STRING" />
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="3" description="REPRICED" />
      <value enum="4" description="DECREMENTED" />
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING" />
    <field number="380" name="BusinessRejectReason" type="INT" />
    <field number="382" name="NoContraBrokers" type="NUMINGROUP" />
    <field number="387" name="TotalVolumeTraded" type="QTY" />
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL" />
      <value enum="2" description="REPLACE" />
    </field>
    <field number="530" name="MassCancelRequestType" type="CHAR">
      <value enum="1" description="ONE_SECURITY" />
      <value enum="7" description="ALL_ORDERS" />
      <value enum="2" description="UNSUPPORTED_2" />
      <value enum="3" description="UNSUPPORTED_3" />
      <value enum="4" description="UNSUPPORTED_4" />
      <value enum="5" description="UNSUPPORTED_5" />
      <value enum="6" description="UNSUPPORTED_6" />
    </field>
    <field number="531" name="MassCancelResponse" type="CHAR">
      <value enum="0" description="REJECTED" />
      <value enum="1" description="ONE_SECURITY" />
      <value enum="7" description="ALL_ORDERS" />
    </field>
    <field number="532" name="MassCancelRejectReason" type="INT">
      <value enum="0" description="NOT_SUPPORTED" />
      <value enum="1" description="UNKNOWN_SECURITY" />
      <value enum="99" description="OTHER" />
    </field>
    <field number="553" name="Username" type="STRING" />
    <field number="554" name="Password" type="STRING" />
    <field number="851" name="LastLiquidityInd" type="INT">
      <value enum="1" description="ADDED" />
      <value enum="2" description="REMOVED" />
      <value enum="4" description="OPENING" />
      <value enum="9" description="REMOVED_ON_RECHECK" />
    </field>
    <field number="880" name="TrdMatchID" type="STRING" />
    <field number="7928" name="SelfTradePrevention" type="STRING" />
    <field number="8020" name="DisplayRange" type="QTY" />
    <field number="9416" name="RetailInstruction" type="CHAR">
      <value enum="R" description="RETAIL" />
      <value enum="T" description="RETAIL_LIQUIDITY" />
    </field>
    <field number="9500" name="MinQtyInstruction" type="CHAR">
      <value enum="C" description="COMPOSITE" />
      <value enum="M" description="CANCEL_REMAINING" />
      <value enum="A" description="AON_REMAINING" />
    </field>
    <field number="9690" name="LimitInForce" type="PRICE" />
    <field number="9730" name="TradeLiquidityIndicator" type="STRING" />
    <field number="20001" name="PostOnly" type="BOOLEAN" />
    <field number="20002" name="CancelIfSlid" type="BOOLEAN" />
    <field number="20003" name="TradeNow" type="BOOLEAN" />
    <field number="20004" name="FixedMidpoint" type="BOOLEAN" />
    <field number="20005" name="AfterSignal" type="CHAR">
      <value enum="C" description="CANCEL" />
      <value enum="R" description="REPRICE" />
    </field>
  </fields>
</fix>
