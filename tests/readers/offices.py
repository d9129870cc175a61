"""Made-up lists in the debt offices' layouts, with what those hold in months other than ours."""

GILTS_XML = """\
<?xml version="1.0" encoding="windows-1252"?>
<Data>
<View_GILTS_IN_ISSUE CLOSE_OF_BUSINESS_DATE="2013-06-28T00:00:00" INSTRUMENT_TYPE="Conventional "
 INSTRUMENT_NAME="4¼% Treasury Gilt 2027" ISIN_CODE="GB0000000011"
 REDEMPTION_DATE="2027-12-07T00:00:00" TOTAL_AMOUNT_IN_ISSUE="1000.50"
 TOTAL_AMOUNT_INCLUDING_IL_UPLIFT="1000.50" />
<View_GILTS_IN_ISSUE CLOSE_OF_BUSINESS_DATE="2013-06-28T00:00:00"
 INSTRUMENT_TYPE="Index-linked 3 months" INSTRUMENT_NAME="0 1/8% Index-linked Treasury Gilt 2029"
 ISIN_CODE="GB0000000022" REDEMPTION_DATE="2029-03-22T00:00:00" TOTAL_AMOUNT_IN_ISSUE="200"
 BASE_RPI_87="237.4" TOTAL_AMOUNT_INCLUDING_IL_UPLIFT="250" />
</Data>
"""
GILTS_SHEET = """\
Data Date: 16-Feb-2026,GILT MARKET,GILTS IN ISSUE ON 28 JUNE 2013
Total Amount Outstanding (including inflation uplift for index-linked gilts) = £1.29 billion nominal

Conventional Gilts,ISIN Code,Redemption Date,Total Amount in Issue (£ million nominal)
Medium
4¼% Treasury Gilt 2027,GB0000000011,07-Dec-2027,1000.50
Index-linked Gilts (3-month Indexation Lag),ISIN Code,Redemption Date,Total Amount in Issue,\
Base RPI,Total Amount Including Index-linked Uplift (£ million nominal)
0 1/8% Index-linked Treasury Gilt 2029,GB0000000022,22-Mar-2029,200,237.4,250
Undated Gilts,ISIN Code,Redemption Date,Total Amount in Issue (£ million nominal)
3½% War Loan,GB0000000033,,30
Rump Gilts,ISIN Code,Redemption Date,Total Amount in Issue (£ million nominal)
12% Exchequer Stock 2013-2017,GB0000000044,12-Dec-2017,5
"""
_CANADA_DAY = """\
{day},CA0000000011,BD-FIX,3.2500,2030-06-01,{fixed},{fixed}
{day},CA0000000022,BD-REAL,0.5000,2050-12-01,1000000,1300000
{day},CA0000000033,MM-TBILL,0.0000,2026-06-17,2000000,2000000
"""
CANADA = (
    '"SERIES"\n"id","label"\n"DOM_DBT_ISIN","ISIN"\n\n"OBSERVATIONS"\n'
    "DOM_DBT_AS_OF_DATE,DOM_DBT_ISIN,DOM_DBT_INSTRUMENT_TYPE,DOM_DBT_COUPON_RATE,"
    "DOM_DBT_MATURITY_DATE,DOM_DBT_OUTSTANDING_AMOUNT,DOM_DBT_OUTSTANDING_AMOUNT_INF_ADJ\n"
    + _CANADA_DAY.format(day="2025-12-30", fixed=4000000)
    + _CANADA_DAY.format(day="2025-12-31", fixed=5000000)
    + "2025-12-31,,,,,8000000,8300000\n"
)
FRANCE = """\
Code ISIN;Libellé;Encours (€)
Échéances 2029;;
FR0000000011;OAT 2,50 % 24 février 2029;24 030 000 000
FR0000000022;OATi 0,10 % 1er mars 2029;1 000 000 000
FR0000000033;GREEN OAT€i 0.10% 25 JULY 2038;2 000 000 000
FR0000000044;OAT zéro coupon 28 août 2028;46 000 000
FR0000000055;BTF 14 octobre 2026;3 000 000 000
Total;;30 076 000 000
"""
GERMANY = """\
WERTPAPIERART;ISIN;KUPON;LAUFZEIT AB;FÄLLIGKEIT;30.11.2025;31.12.2025
Bundesanleihen;DE0000000011;2,500;10.01.2025;15.02.2035;300.000.000.000;350.000.000.000
;DE0000000022;0,000;10.01.2015;15.12.2025;20.000.000.000;
;DE0000000033;2,900;09.12.2025;15.02.2036;;5.000.000.000
;Zwischensumme;;;;320.000.000.000;355.000.000.000
Unverzinsliche Schatzanweisungen;DE0000000044;;19.11.2025;18.11.2026;4.000.000.000;4.000.000.000
Zinsstrips;DE0000000055;;10.01.2025;15.02.2027;;
;DE0000000066;;10.01.2025;15.02.2028;;
Summe;;;;;324.000.000.000;359.000.000.000
"""
# The Federal Reserve's file of Gürkaynak, Sack and Wright's curves, on 6 March 2026. The first
# row is made up, in the file's form for the years before 1980.
SVENSSON = """\
Series,Compounding Convention,Mnemonic(s)
Par yield,Coupon-Equivalent,SVENPYXX

Date,BETA0,BETA1,BETA2,BETA3,SVENY01,TAU1,TAU2
1975-06-30,8,-2,1,0,NA,2,-999.99
2026-03-05,NA,NA,NA,NA,NA,NA,NA
2026-03-06,0.000118558051341,3.65507972187386,-3.657398577533,16.4827863321283,3.5756,\
5.33457685733225,14.4318194852304
"""
UNKNOWN = """\
Register of public debt

Reference;Category;Issued;Final payment;Ccy;Balance (EUR m);Interest (%)
A-1;Treasury bond;15/05/2020;15/05/2030;EUR;1.250,5;4,25
B-7;T-Bill 91 days;17/12/2025;18/03/2026;EUR;400;2,1
C-2;Index-linked bond;01/03/2021;01/03/2036;EUR;75;0,5
Total;;;;;1.725,5;
"""
