"""CCSDS orbit data messages. ccsds-ndm-py parses them, once they are tidied into its strict form."""
